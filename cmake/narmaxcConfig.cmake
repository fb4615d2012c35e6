# Defines narmaxc_add_model. find_package reads this file, and so does the top-level CMakeLists.txt.

if(CMAKE_VERSION VERSION_LESS 3.18)
  message(FATAL_ERROR "narmaxc needs CMake 3.18 or newer")
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.18...3.25)

include("${CMAKE_CURRENT_LIST_DIR}/narmaxcPython.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/narmaxcAddModel.cmake")
_narmaxc_find_python()

cmake_policy(POP)
