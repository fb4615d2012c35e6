cmake_minimum_required(VERSION 3.18)
project(narmaxc_example LANGUAGES C)
enable_testing()

if(NOT COMMAND narmaxc_add_model)
  find_package(narmaxc CONFIG REQUIRED)
endif()

narmaxc_add_model(plain MODEL ../models/quadratic.narmax METHOD noise-free)
narmaxc_add_model(plant MODEL ../models/quadratic.narmax METHOD gaussian SELFTEST)

add_executable(step_response step_response.c)
target_link_libraries(step_response PRIVATE plain plant)

add_test(NAME step_response COMMAND step_response)
set_tests_properties(step_response PROPERTIES PASS_REGULAR_EXPRESSION "1 +0.9000 +0.8000 +1.0296")
