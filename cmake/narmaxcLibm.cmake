# Which maths library a simulator's target passes on to those that link it.

# Sets `result` to it, or to nothing. The further arguments are the options of `narmaxc compile`.
function(_narmaxc_libm result target model data)
  set(libm "")
  if(DEFINED NARMAXC_LIBM)
    set(libm "${NARMAXC_LIBM}")
  elseif(NOT WIN32 AND NOT TARGET zephyr_interface AND (UNIX OR CMAKE_C_COMPILER_ID STREQUAL "GNU"))
    # Other toolchains have no separate one, and Zephyr links that of the C library that it was given.
    _narmaxc_lacks_libm(is_lacking)
    if(NOT is_lacking)
      # Whatever the model calls: a project may rely on it for its own code. A bare m could name a target.
      set(libm -lm)
    else()
      _narmaxc_calls_libm(is_called "${model}" "${data}" ${ARGN})
      if(is_called AND NOT target STREQUAL "m")
        # The project must then bring its own, as a target of this name or in a folder that it links from.
        set(libm m)
      endif()
    endif()
  endif()
  set(${result} "${libm}" PARENT_SCOPE)
endfunction()

# Whether a bare program links, but no longer with -lm. A failure for any other reason proves nothing.
function(_narmaxc_lacks_libm result)
  _narmaxc_links(with_libm -lm)
  set(without_libm FALSE)
  if(NOT with_libm)
    _narmaxc_links(without_libm "")
  endif()
  set(${result} ${without_libm} PARENT_SCOPE)
endfunction()

function(_narmaxc_links result library)
  # Toolchain files for bare processors turn linking off in trials.
  set(CMAKE_TRY_COMPILE_TARGET_TYPE EXECUTABLE)
  foreach(property COMPILE_OPTIONS LINK_OPTIONS LINK_DIRECTORIES)
    get_directory_property(value ${property})
    string(GENEX_STRIP "${value}" ${property})
  endforeach()
  list(FILTER COMPILE_OPTIONS EXCLUDE REGEX "^SHELL:")
  try_compile(_narmaxc_linked "${CMAKE_CURRENT_BINARY_DIR}" "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/bare_program.c"
    CMAKE_FLAGS "-DLINK_DIRECTORIES=${LINK_DIRECTORIES}"
    COMPILE_DEFINITIONS ${COMPILE_OPTIONS}
    LINK_OPTIONS -nostdlib ${LINK_OPTIONS}
    LINK_LIBRARIES ${library})
  set(${result} ${_narmaxc_linked} PARENT_SCOPE)
  unset(_narmaxc_linked CACHE)
endfunction()

# Only the C can tell, so it is written now, and again whenever what it is made from changes.
function(_narmaxc_calls_libm result model data)
  set(data_option "")
  if(NOT data STREQUAL "")
    set(data_option "--data=${data}")
  endif()
  get_property(sources GLOBAL PROPERTY _narmaxc_sources)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
  foreach(input model data)
    if(EXISTS "${${input}}")
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${${input}}")
    endif()
  endforeach()
  execute_process(
    COMMAND "${NARMAXC_PYTHON}" "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/launch.py" libm "${model}" ${ARGN} ${data_option}
    OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  # A model that a rule has yet to make may call it. One with an error is reported by the build.
  string(COMPARE NOTEQUAL "${answer}" "no" is_called)
  set(${result} ${is_called} PARENT_SCOPE)
endfunction()
