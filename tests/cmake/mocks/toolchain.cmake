# What the mocks share: a compiler with no flags, and the board of the Cortex-M example.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
get_filename_component(board "${CMAKE_CURRENT_LIST_DIR}/../../../examples/cortex-m" ABSOLUTE)
set(cpu_flags -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 -mfloat-abi=hard)
set(link_flags ${cpu_flags} -nostdlib "-T${board}/board.ld" -Wl,--gc-sections)
