# A mock of how ESP-IDF builds the component main, after project.cmake, build.cmake and component.cmake in its
# tools/cmake. ESP-IDF names the processor in a toolchain file. Here it is a build property, to show where those reach.
include("${CMAKE_CURRENT_LIST_DIR}/../../../toolchain.cmake")
set(idf_scripts "${CMAKE_CURRENT_LIST_DIR}")
set(ESP_PLATFORM 1)

function(idf_build_get_property result property)
  if("GENERATOR_EXPRESSION" IN_LIST ARGN)
    set(value "$<TARGET_PROPERTY:__idf_build_target,${property}>")
  else()
    get_property(value TARGET __idf_build_target PROPERTY ${property})
  endif()
  set(${result} ${value} PARENT_SCOPE)
endfunction()

# The flags and the common components go to the folder, and so to the targets that are made there afterwards.
function(idf_component_register)
  cmake_parse_arguments(arg "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
  idf_build_get_property(options COMPILE_OPTIONS GENERATOR_EXPRESSION)
  idf_build_get_property(c_options C_COMPILE_OPTIONS GENERATOR_EXPRESSION)
  idf_build_get_property(definitions COMPILE_DEFINITIONS GENERATOR_EXPRESSION)
  add_compile_options("${options}" "$<$<COMPILE_LANGUAGE:C>:${c_options}>")
  add_compile_definitions("${definitions}")
  link_libraries(idf::newlib)
  add_library(__idf_main STATIC ${arg_SRCS})
  set(COMPONENT_LIB __idf_main PARENT_SCOPE)
endfunction()

macro(project name)
  _project(${name} C)
  add_library(__idf_build_target STATIC IMPORTED GLOBAL)
  set_target_properties(__idf_build_target PROPERTIES
    COMPILE_OPTIONS "${cpu_flags};-Og;-ffunction-sections;-Wall;-Wextra;-Werror"
    C_COMPILE_OPTIONS -std=gnu17
    COMPILE_DEFINITIONS "_GNU_SOURCE;ESP_PLATFORM;IDF_VER=\"mock\"")

  execute_process(RESULT_VARIABLE status ERROR_VARIABLE error COMMAND "${CMAKE_COMMAND}"
    -DESP_PLATFORM=1 "-DCOMPONENT_DIR=${CMAKE_SOURCE_DIR}/main" -P "${idf_scripts}/requirements.cmake")
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${error}")
  endif()

  file(WRITE "${CMAKE_BINARY_DIR}/start.c" [[
void app_main(void);
int *__errno(void) { static int number; return &number; }
int main(void) { app_main(); return 0; }
]])
  add_library(__idf_newlib STATIC "${board}/board.c")
  add_library(idf::newlib ALIAS __idf_newlib)
  target_link_libraries(__idf_newlib INTERFACE c m gcc)
  add_subdirectory(main)

  # There is no link group: the order comes from what each library says that it needs.
  add_executable(firmware "${CMAKE_BINARY_DIR}/start.c")
  target_link_libraries(firmware PRIVATE idf::newlib __idf_main)
  target_link_options(firmware PRIVATE ${link_flags})
  target_compile_options(firmware PRIVATE ${cpu_flags})
  target_compile_options(__idf_newlib PRIVATE ${cpu_flags})
endmacro()
