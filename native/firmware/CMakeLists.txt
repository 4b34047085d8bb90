# Bare-metal firmware around a folder from `voicecmd export`: cmake -S native/firmware -B build -DBUNDLE=$PWD/FOLDER
cmake_minimum_required(VERSION 3.16)
if(NOT CMAKE_TOOLCHAIN_FILE)
  set(CMAKE_SYSTEM_NAME Generic)
  set(CMAKE_C_COMPILER arm-none-eabi-gcc)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
endif()
project(firmware C)

set(BUNDLE "" CACHE PATH "The folder that voicecmd export wrote")
set(BOARD board_qemu.c CACHE STRING "The sources of the board layer")
set(CPU cortex-m4 CACHE STRING "As for -mcpu")
set(FLASH_ORIGIN 0 CACHE STRING "")
set(RAM_ORIGIN 0x20000000 CACHE STRING "")
set(FLASH_KB 1024 CACHE STRING "")
set(RAM_KB 96 CACHE STRING "")
set(STACK_BYTES 3584 CACHE STRING "")
option(VOICECMD_WERROR "Treat warnings as errors" OFF)

add_compile_options(-mcpu=${CPU} -mthumb -mfloat-abi=soft -O2 -g -ffunction-sections -fdata-sections
                    -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wvla $<$<BOOL:${VOICECMD_WERROR}>:-Werror>)
include("${BUNDLE}/voicecmd.cmake")

add_executable(firmware.elf startup.c main.c ${BOARD})
target_include_directories(firmware.elf PRIVATE .)
target_link_libraries(firmware.elf voicecmd_bundle)
target_link_options(firmware.elf PRIVATE -mcpu=${CPU} -mthumb -mfloat-abi=soft -nostartfiles -Wl,--gc-sections
  -Wl,--defsym=flash_origin=${FLASH_ORIGIN},--defsym=flash_size=${FLASH_KB}K,--defsym=stack_size=${STACK_BYTES}
  -Wl,--defsym=ram_origin=${RAM_ORIGIN},--defsym=ram_size=${RAM_KB}K "-T${CMAKE_CURRENT_SOURCE_DIR}/firmware.ld")
set_property(TARGET firmware.elf PROPERTY LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/firmware.ld")
