#include "qemu/kernel/console/uart/uart.h"
#include "qemu/kernel/kernel.h"

static uint32_t in_order(const struct uart *uart, uint32_t word)
{
    return uart->is_big_endian ? __builtin_bswap32(word) : word;
}

uint32_t uart_read(const struct uart *uart, unsigned index)
{
    uintptr_t address = uart->base + (index << uart->shift);
#ifdef __x86_64__
    if (uart->width == 0)
        return port_read((uint16_t)address);
#endif
    return uart->width == 4   ? in_order(uart, *(volatile uint32_t *)address)
           : uart->width == 2 ? *(volatile uint16_t *)address
                              : *(volatile uint8_t *)address;
}

void uart_write(const struct uart *uart, unsigned index, uint32_t value)
{
    uintptr_t address = uart->base + (index << uart->shift);
#ifdef __x86_64__
    if (uart->width == 0)
        port_write((uint16_t)address, (uint8_t)value);
#endif
    if (uart->width == 4)
        *(volatile uint32_t *)address = in_order(uart, value);
    else if (uart->width == 2)
        *(volatile uint16_t *)address = (uint16_t)value;
    else if (uart->width == 1)
        *(volatile uint8_t *)address = (uint8_t)value;
}
