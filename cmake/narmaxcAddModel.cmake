# narmaxc_add_model(<target> MODEL <file> [METHOD <method>] [DEPTH <n>] [DTYPE <type>] [MAX_OPS <n>]
#                   [DATA <file>] [MAX_DRIFT <x>] [SAMPLE_TIME <seconds>] [PREDICTOR] [FILTER] [SELFTEST] [C90])
#
# A static library of the model's simulator. See docs/cmake.md.

# Sets `result` to the absolute path of a file that a build rule reads.
function(_narmaxc_input_file result where given)
  # CMake would take a name that starts with ~ for a home folder.
  set(path "${given}")
  if(NOT path MATCHES "^([A-Za-z]:)?[/\\]")
    set(path "${CMAKE_CURRENT_SOURCE_DIR}/${path}")
  endif()
  get_filename_component(path "${path}" ABSOLUTE)
  # CMake, Make or the shell would read these as syntax, and VERBATIM does not protect them all.
  if("${given}${path}" MATCHES "[;$|\"\n\r\t]" OR path MATCHES "..:")
    message(FATAL_ERROR "${where}: a build rule cannot hold the path ${given}\n"
      "Rename it to have no colon, semicolon, dollar, bar, double quote, tab or line break.")
  endif()
  get_source_file_property(is_generated "${path}" GENERATED)
  if(NOT EXISTS "${path}" AND NOT is_generated)
    message(WARNING "${where}: ${path} does not exist, so the build will fail unless a rule makes it")
  endif()
  set(${result} "${path}" PARENT_SCOPE)
endfunction()

# Lets install(TARGETS) take the headers along, and an exported target find them.
function(_narmaxc_prepare_install target files)
  list(FILTER files INCLUDE REGEX "[.]h$")
  set_property(TARGET "${target}" PROPERTY PUBLIC_HEADER ${files})
  set(include_folder include)
  if(CMAKE_INSTALL_INCLUDEDIR)
    set(include_folder "${CMAKE_INSTALL_INCLUDEDIR}")
  endif()
  if(NOT IS_ABSOLUTE "${include_folder}")
    string(PREPEND include_folder "$<INSTALL_PREFIX>/")
  endif()
  # An include directory would have to exist, which breaks a package that puts its headers elsewhere.
  target_compile_options("${target}" INTERFACE "$<INSTALL_INTERFACE:-I${include_folder}>")
  # A file named libm.a would hide the maths library from whoever links from its folder.
  if(target MATCHES "^[Mm]$")
    set_target_properties("${target}" PROPERTIES OUTPUT_NAME "${target}_model")
  endif()
endfunction()

function(narmaxc_add_model target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "PREDICTOR;FILTER;SELFTEST;C90"
    "MODEL;METHOD;DEPTH;DTYPE;MAX_OPS;DATA;MAX_DRIFT;SAMPLE_TIME" "")
  set(where "narmaxc_add_model(${target})")
  string(CONCAT usage "It takes MODEL <file>, METHOD <method>, DEPTH <n>, DTYPE <type>, MAX_OPS <n>, "
    "DATA <file>, MAX_DRIFT <x>, SAMPLE_TIME <seconds>, PREDICTOR, FILTER, SELFTEST and C90.")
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

  _narmaxc_input_file(model "${where}" "${arg_MODEL}")
  # Paths stay out of lists, where one with an unmatched bracket would swallow the items after it.
  set(data "")
  set(data_option "")
  if(DEFINED arg_DATA)
    _narmaxc_input_file(data "${where}" "${arg_DATA}")
    set(data_option "--data=${data}")
  endif()
  set(MAX_DRIFT_hint "It is a share of the output's range: 1e-4 allows an error of 0.01% of it.")
  set(SAMPLE_TIME_hint "It is the seconds between two samples.")
  foreach(key MAX_DRIFT SAMPLE_TIME)
    if(DEFINED arg_${key})
      if(NOT arg_${key} MATCHES "^([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$" OR NOT arg_${key} GREATER 0)
        message(FATAL_ERROR "${where}: ${key} must be a number above 0, not '${arg_${key}}'\n${${key}_hint}")
      endif()
    endif()
  endforeach()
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

  if(arg_FILTER)
    list(APPEND options --filter)
  endif()

  # The drift is that of the simulator, so verify needs no predictor.
  set(verify_options ${options})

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
  if(DEFINED arg_SAMPLE_TIME)
    list(APPEND options "--sample-time=${arg_SAMPLE_TIME}")
  endif()
  set(standard 99)
  if(arg_C90)
    list(APPEND options --c90)
    set(standard 90)
  endif()
  if(arg_SELFTEST)
    list(APPEND options --selftest)
    list(APPEND files "${folder}/${name}_selftest.c" "${folder}/${name}_selftest.h")
  endif()

  get_property(sources GLOBAL PROPERTY _narmaxc_sources)
  add_custom_command(OUTPUT ${files}
    COMMAND "${NARMAXC_PYTHON}" "${launch}" compile "${model}" -o "${folder}" "--name=${name}" --force
      ${options} ${data_option}
    DEPENDS "${model}" ${data} ${sources}
    COMMENT "Generating ${name}.c with narmaxc"
    VERBATIM)
  add_library("${target}" STATIC ${files})
  target_include_directories("${target}" PUBLIC "$<BUILD_INTERFACE:${folder}>")
  _narmaxc_prepare_install("${target}" "${files}")

  if(TARGET zephyr_interface)
    _narmaxc_join_zephyr("${target}")
  elseif(ESP_PLATFORM AND COMMAND idf_build_get_property)
    _narmaxc_join_esp_idf("${target}")
  else()
    set_target_properties("${target}" PROPERTIES C_STANDARD ${standard})
  endif()
  if(NOT "${arg_DTYPE}" STREQUAL "int32")
    _narmaxc_libm(libm "${target}" "${model}" "${data}" ${options})
    if(libm)
      target_link_libraries("${target}" PUBLIC ${libm})
    endif()
  endif()

  if(arg_SELFTEST AND (NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR))
    configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/selftest_main.c.in" "${folder}/${name}_selftest_main.c" @ONLY)
    add_executable("${target}_selftest" "${folder}/${name}_selftest_main.c")
    target_link_libraries("${target}_selftest" PRIVATE "${target}")
    add_test(NAME "${target}_selftest" COMMAND "${target}_selftest")
  endif()

  if(DEFINED arg_MAX_DRIFT)
    set(on_host "")
    if(CMAKE_CROSSCOMPILING)
      # The test runs on the host, and CC may name the compiler for the target.
      set(on_host "${CMAKE_COMMAND}" -E env --unset=CC)
    endif()
    add_test(NAME "${target}_drift"
      COMMAND ${on_host} "${NARMAXC_PYTHON}" "${launch}" verify "${model}" ${data}
        "--max-drift=${arg_MAX_DRIFT}" ${verify_options})
  endif()
endfunction()
