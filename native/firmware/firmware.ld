/* The regions are the budget, so a firmware that passes it does not link. CMakeLists.txt gives their places and sizes. */
MEMORY {
    FLASH (rx) : ORIGIN = flash_origin, LENGTH = flash_size
    RAM (rw) : ORIGIN = ram_origin, LENGTH = ram_size
}

ENTRY(reset_handler)

SECTIONS {
    .text : {
        KEEP(*(.vectors))
        *(.text*)
    } > FLASH

    .rodata : { *(.rodata*) *(.srodata*) } > FLASH

    .ARM.exidx : { *(.ARM.exidx*) } > FLASH

    /* Lowest, so that an overflow runs out of RAM and faults, and does not spoil the recognizer. */
    .stack (NOLOAD) : ALIGN(8) {
        stack_bottom = .;
        . += stack_size;
        stack_top = .;
    } > RAM

    .data : ALIGN(4) {
        data_start = .;
        *(.data*) *(.sdata*)
        . = ALIGN(4);
        data_end = .;
    } > RAM AT > FLASH
    data_image = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(8) {
        bss_start = .;
        *(.bss*) *(.sbss*) *(COMMON)
        . = ALIGN(4);
        bss_end = .;
    } > RAM
}
