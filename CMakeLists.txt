cmake_minimum_required(VERSION 3.18...3.25)
project(narmaxc LANGUAGES NONE)

include(cmake/narmaxcConfig.cmake)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  enable_testing()
  add_subdirectory(examples/c)
endif()
