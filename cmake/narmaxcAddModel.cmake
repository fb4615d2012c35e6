# narmaxc_add_model(<target> MODEL <file> [METHOD <method>] [DEPTH <n>] [DTYPE <type>] [MAX_OPS <n>]
#                   [PREDICTOR] [SELFTEST])
#
# A static library of the model's simulator. See docs/cmake.md.

function(narmaxc_add_model target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "PREDICTOR;SELFTEST" "MODEL;METHOD;DEPTH;DTYPE;MAX_OPS" "")
  set(where "narmaxc_add_model(${target})")
  set(usage "It takes MODEL <file>, METHOD <method>, DEPTH <n>, DTYPE <type>, MAX_OPS <n>, PREDICTOR and SELFTEST.")
  if(NOT target MATCHES "^[A-Za-z0-9_.+-]+$")
    message(FATAL_ERROR "${where}: a target's name is made of letters, digits and _ . + -")
  elseif(DEFINED arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "${where}: unknown arguments: ${arg_UNPARSED_ARGUMENTS}\n${usage}")
  elseif(DEFINED arg_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "${where}: no value after ${arg_KEYWORDS_MISSING_VALUES}\n${usage}")
  elseif(NOT DEFINED arg_MODEL)
    message(FATAL_ERROR "${where}: MODEL is missing\n${usage}")
  elseif(NOT CMAKE_C_COMPILER_LOADED)
    message(FATAL_ERROR "${where}: the simulator is C, so add C to the languages in project()")
  endif()

  # CMake would take a name that starts with ~ for a home folder.
  set(model "${arg_MODEL}")
  if(NOT model MATCHES "^([A-Za-z]:)?[/\\]")
    set(model "${CMAKE_CURRENT_SOURCE_DIR}/${model}")
  endif()
  get_filename_component(model "${model}" ABSOLUTE)
  # CMake, Make or the shell would read these as syntax, and VERBATIM does not protect them all.
  if("${arg_MODEL}${model}" MATCHES "[;$|\"\n\r\t]" OR model MATCHES "..:")
    message(FATAL_ERROR "${where}: a build rule cannot hold the path ${arg_MODEL}\n"
      "Rename it to have no colon, semicolon, dollar, bar, double quote, tab or line break.")
  endif()
  get_source_file_property(is_generated "${model}" GENERATED)
  if(NOT EXISTS "${model}" AND NOT is_generated)
    message(WARNING "${where}: ${model} does not exist, so the build will fail unless a rule makes it")
  endif()
  if("${arg_METHOD}" STREQUAL "auto")
    message(FATAL_ERROR "${where}: run 'narmaxc compare' on your data, and give the METHOD and DEPTH that it names")
  endif()
  set(options "")
  foreach(key METHOD DEPTH DTYPE MAX_OPS)
    if(DEFINED arg_${key})
      if(NOT arg_${key} MATCHES "^[A-Za-z0-9_-]+$")
        message(FATAL_ERROR "${where}: ${key} must be one word or number, not '${arg_${key}}'")
      endif()
      string(TOLOWER "${key}" option)
      string(REPLACE "_" "-" option "${option}")
      list(APPEND options "--${option}=${arg_${key}}")
    endif()
  endforeach()

  set(launch "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/launch.py")
  execute_process(COMMAND "${NARMAXC_PYTHON}" "${launch}" name "${target}"
    RESULT_VARIABLE status OUTPUT_VARIABLE name OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "${where}: cannot run narmaxc with ${NARMAXC_PYTHON}")
  endif()
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/narmaxc-models/${target}")
  set(files "${folder}/${name}.c" "${folder}/${name}.h")
  if(arg_PREDICTOR)
    list(APPEND options --predictor)
  endif()
  if(arg_SELFTEST)
    list(APPEND options --selftest)
    list(APPEND files "${folder}/${name}_selftest.c" "${folder}/${name}_selftest.h")
  endif()

  get_property(sources GLOBAL PROPERTY _narmaxc_sources)
  add_custom_command(OUTPUT ${files}
    COMMAND "${NARMAXC_PYTHON}" "${launch}" compile "${model}" -o "${folder}" "--name=${name}" --force ${options}
    DEPENDS "${model}" ${sources}
    COMMENT "Generating ${name}.c with narmaxc"
    VERBATIM)
  add_library("${target}" STATIC ${files})
  target_include_directories("${target}" PUBLIC "$<BUILD_INTERFACE:${folder}>")
  set_target_properties("${target}" PROPERTIES C_STANDARD 99)
  # Whether the model calls a function is not known until it is compiled. Other toolchains have no separate libm.
  if(NOT WIN32 AND (UNIX OR CMAKE_C_COMPILER_ID STREQUAL "GNU"))
    target_link_libraries("${target}" PUBLIC m)
  endif()

  if(arg_SELFTEST AND (NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR))
    configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/selftest_main.c.in" "${folder}/${name}_selftest_main.c" @ONLY)
    add_executable("${target}_selftest" "${folder}/${name}_selftest_main.c")
    target_link_libraries("${target}_selftest" PRIVATE "${target}")
    add_test(NAME "${target}_selftest" COMMAND "${target}_selftest")
  endif()
endfunction()
