# What the two toolchain files share. They set cpu_flags and qemu_board.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
# Without fused multiply-add, the results are the host's, bit for bit.
set(CMAKE_C_FLAGS_INIT "${cpu_flags} -mthumb -O2 -ffp-contract=off -ffunction-sections -fdata-sections")
set(CMAKE_CROSSCOMPILING_EMULATOR
  qemu-system-arm -M ${qemu_board} -display none -serial none -monitor none -semihosting -kernel)
