# The first reading of a component: in a script, which has no cache, and only as far as its registration.
set(CMAKE_BUILD_EARLY_EXPANSION 1)

macro(idf_component_register)
  return()
endmacro()

function(read_component)
  include("${COMPONENT_DIR}/CMakeLists.txt")
endfunction()

read_component()
