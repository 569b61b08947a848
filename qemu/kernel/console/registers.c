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
    if (uart->width == UART_IO_PORTS)
        return port_read((uint16_t)address);
#endif
    if (uart->width == 4)
        return in_order(uart, *(volatile uint32_t *)address);
    if (uart->width == 2)
        return *(volatile uint16_t *)address;
    return *(volatile uint8_t *)address;
}

void uart_write(const struct uart *uart, unsigned index, uint32_t value)
{
    uintptr_t address = uart->base + (index << uart->shift);
#ifdef __x86_64__
    if (uart->width == UART_IO_PORTS)
        port_write((uint16_t)address, (uint8_t)value);
#endif
    if (uart->width == 4)
        *(volatile uint32_t *)address = in_order(uart, value);
    else if (uart->width == 2)
        *(volatile uint16_t *)address = (uint16_t)value;
    else if (uart->width == 1)
        *(volatile uint8_t *)address = (uint8_t)value;
}
