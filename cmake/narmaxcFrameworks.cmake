# Zephyr and ESP-IDF keep compiler flags where an ordinary library does not get them.

function(_narmaxc_join_zephyr target)
  # It holds the processor, the floating-point ABI, the C standard, and the C library with its maths functions.
  target_link_libraries("${target}" PRIVATE zephyr_interface)
  # The headers of that C library may include generated ones. A module is read before their target is made.
  if(TARGET zephyr_generated_headers OR ZEPHYR_CURRENT_MODULE_DIR)
    add_dependencies("${target}" zephyr_generated_headers)
  endif()
endfunction()

# idf_component_register gives these only to what follows it in its own folder.
function(_narmaxc_join_esp_idf target)
  idf_build_get_property(options COMPILE_OPTIONS GENERATOR_EXPRESSION)
  idf_build_get_property(c_options C_COMPILE_OPTIONS GENERATOR_EXPRESSION)
  idf_build_get_property(definitions COMPILE_DEFINITIONS)
  target_compile_options("${target}" PRIVATE "${options}" "${c_options}")
  target_compile_definitions("${target}" PRIVATE ${definitions})
  # The component of the C library, under its old name or its new, then follows this library in the link.
  target_link_libraries("${target}" PRIVATE
    "$<TARGET_NAME_IF_EXISTS:idf::newlib>" "$<TARGET_NAME_IF_EXISTS:idf::esp_libc>")
endfunction()
