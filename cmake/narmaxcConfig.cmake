# Defines narmaxc_add_model. find_package reads this file, and so does the top-level CMakeLists.txt.

if(CMAKE_VERSION VERSION_LESS 3.18)
  message(FATAL_ERROR "narmaxc needs CMake 3.18 or newer")
endif()
cmake_policy(PUSH)
cmake_policy(VERSION 3.18...3.25)

if(CMAKE_SCRIPT_MODE_FILE)
  # ESP-IDF first reads each component as a script, only to learn what it requires. A script has no targets.
  function(narmaxc_add_model)
  endfunction()
else()
  include("${CMAKE_CURRENT_LIST_DIR}/narmaxcPython.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/narmaxcFrameworks.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/narmaxcLibm.cmake")
  include("${CMAKE_CURRENT_LIST_DIR}/narmaxcAddModel.cmake")
  _narmaxc_find_python()
endif()

cmake_policy(POP)
