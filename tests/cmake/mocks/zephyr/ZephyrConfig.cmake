# A mock of how Zephyr builds an application, after its CMakeLists.txt, cmake/modules/kernel.cmake and cmake/linker/ld.
include("${CMAKE_CURRENT_LIST_DIR}/../toolchain.cmake")
project(Zephyr-Kernel C)
file(STRINGS "${CMAKE_CURRENT_SOURCE_DIR}/prj.conf" is_minimal REGEX "^CONFIG_MINIMAL_LIBC=y")
set(generated "${CMAKE_BINARY_DIR}/generated")

# Every flag is here, and none in CMAKE_C_FLAGS.
add_library(zephyr_interface INTERFACE)
target_compile_options(zephyr_interface INTERFACE ${cpu_flags} -Os -std=c99 -ffreestanding -Wall -Wdouble-promotion
  -Werror -ffunction-sections "SHELL:-imacros \"${generated}/offsets.h\"")
target_link_options(zephyr_interface INTERFACE ${link_flags})

# Zephyr's own libraries wait for this.
add_custom_target(zephyr_generated_headers
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${generated}"
  COMMAND "${CMAKE_COMMAND}" -E touch "${generated}/offsets.h"
  VERBATIM)

add_library(app STATIC "")
add_library(kernel STATIC "${board}/board.c")
foreach(library app kernel)
  target_link_libraries(${library} PUBLIC zephyr_interface)
  add_dependencies(${library} zephyr_generated_headers)
endforeach()

# The program is complete before the application has added anything, and the C library comes last.
file(WRITE "${CMAKE_BINARY_DIR}/empty.c" "")
add_executable(firmware "${CMAKE_BINARY_DIR}/empty.c")
target_link_libraries(firmware -Wl,--whole-archive app -Wl,--no-whole-archive kernel)
if(NOT is_minimal)
  string(APPEND CMAKE_C_LINK_EXECUTABLE " -lm")
endif()
string(APPEND CMAKE_C_LINK_EXECUTABLE " -lc -lgcc")
