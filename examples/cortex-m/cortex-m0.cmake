set(cpu_flags "-mcpu=cortex-m0 -mfloat-abi=soft")
set(qemu_board microbit)
include("${CMAKE_CURRENT_LIST_DIR}/arm-none-eabi.cmake")
