cmake_minimum_required(VERSION 3.18)
project(firmware C)
enable_testing()

if(NARMAXC_SOURCE)
  add_subdirectory("${NARMAXC_SOURCE}" narmaxc)
else()
  find_package(narmaxc 0.1 CONFIG REQUIRED)
endif()

narmaxc_add_model(plain MODEL ../plant.narmax)
narmaxc_add_model(my-plant MODEL ../plant.narmax METHOD l-approx DEPTH 2 DTYPE float32 MAX_OPS 1000000
                  PREDICTOR SELFTEST)

add_executable(firmware main.c)
target_link_libraries(firmware PRIVATE plain my-plant)
