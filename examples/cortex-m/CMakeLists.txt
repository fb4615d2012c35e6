cmake_minimum_required(VERSION 3.18)
project(firmware LANGUAGES C)
enable_testing()

find_package(narmaxc CONFIG REQUIRED)
narmaxc_add_model(plant MODEL ../models/duffing.narmax METHOD l-stable DTYPE float32 SELFTEST)
narmaxc_add_model(band MODEL ../models/duffing.narmax METHOD gaussian DTYPE float32 SELFTEST)

add_library(board OBJECT board.c)
target_link_options(board INTERFACE -nostartfiles "-T${CMAKE_CURRENT_SOURCE_DIR}/board.ld" -Wl,--gc-sections)

add_executable(firmware main.c)
target_link_libraries(firmware PRIVATE board plant band)
add_test(NAME firmware COMMAND firmware)

# The toolchain file names an emulator, so each SELFTEST has a program. It needs the start-up code too.
target_link_libraries(plant_selftest PRIVATE board)
target_link_libraries(band_selftest PRIVATE board)
