/* A PC's serial port. */
#include "base/cmdline.h"
#include "qemu/kernel/console.h"
#include "qemu/kernel/kernel.h"

enum {
    COM1 = 0x3f8
};

/* COM1 at 115200 baud, or what bootpkg.console=io:0xPORT or mmio32:0xADDRESS names, as it is set
 * up. */
void start_pc_console(struct bootpkg_span cmdline)
{
    static const uint8_t settings[][2] = {{1, 0}, {3, 0x80}, {0, 1}, {1, 0},
                                          {3, 3}, {2, 1},    {4, 3}};
    struct bootpkg_span choice = cmdline_value(cmdline, TEXT("bootpkg.console=")), digits = choice;
    bool is_mapped = span_skip(&digits, TEXT("mmio32:0x")),
         is_valid = is_mapped || span_skip(&digits, TEXT("io:0x"));
    uint64_t base = 0;
    for (size_t i = 0; i < digits.size; i++) {
        is_valid &= hex_value(digits.data[i]) >= 0;
        base = base * 16 + (uint64_t)hex_value(digits.data[i]);
    }
    console_uart = (struct uart){&ns16550_uart, COM1, 0, 0};
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        uart_write(&console_uart, settings[i][0], settings[i][1]);
    if (choice.data && !(is_valid && base))
        fail("bootpkg.console= must be io:0xPORT or mmio32:0xADDRESS");
    if (is_mapped)
        console_uart = (struct uart){
            &ns16550_uart, (uintptr_t)map_physical(base, 32, PAGE_WRITE | PAGE_DEVICE), 2, 4};
    else if (choice.data)
        console_uart.base = base;
}
