/* From names to drivers and ports. Nothing here touches a device. */
#include "base/text.h"
#include "qemu/kernel/console/uart/uart.h"

/* A linker gives the bounds of a section these names. */
extern const struct uart_driver uart_drivers_start[] __asm__("__start_uart_drivers");
extern const struct uart_driver uart_drivers_end[] __asm__("__stop_uart_drivers");

#define NO_UART ((struct uart){0})

static const struct access {
    const char *name;
    unsigned shift, width;
    bool is_big_endian;
} accesses[] = {
    {"mmio,", 0, 1, false},    {"mmio16,", 1, 2, false},       {"mmio32,", 2, 4, false},
    {"mmio32be,", 2, 4, true}, {"mmio32native,", 2, 4, false}, {"io,", 0, UART_IO_PORTS, false},
};

static bool is_listed(struct bootpkg_span name, const char *list)
{
    for (struct bootpkg_span rest = bootpkg_text(list ? list : ""); rest.size;)
        if (span_equal(span_split(&rest, ' '), name))
            return true;
    return false;
}

struct uart uart_at(const struct uart_driver *driver, uint64_t address)
{
    struct bootpkg_span names = bootpkg_text(driver->compatible);
    return (struct uart){.driver = driver,
                         .base = address + driver->offset,
                         .shift = driver->shift,
                         .width = driver->width,
                         .is_big_endian = driver->is_big_endian,
                         .name = span_split(&names, ' ')};
}

const struct uart_driver *uart_driver_for(struct bootpkg_span compatible)
{
    if (span_equal(compatible, TEXT("amlogic, meson-uart"))) /* as the vendor spells it */
        return &amlogic_uart;
    for (const struct uart_driver *driver = uart_drivers_start; driver < uart_drivers_end; driver++)
        if (is_listed(compatible, driver->compatible))
            return driver;
    return NULL;
}

/* 0 unless it is 0x and a 64-bit number. */
static uint64_t parse_address(struct bootpkg_span digits)
{
    uint64_t address = 0;
    if (!span_skip(&digits, TEXT("0x")))
        return 0;
    for (size_t i = 0; i < digits.size; i++) {
        if (hex_value(digits.data[i]) < 0 || address > UINT64_MAX / 16)
            return 0;
        address = address * 16 + (uint64_t)hex_value(digits.data[i]);
    }
    return address;
}

static struct uart uart_with_access(const struct uart_driver *driver, struct bootpkg_span rest)
{
    const struct access *access = NULL;
    for (size_t i = 0; i < COUNT_OF(accesses) && !access; i++)
        if (span_skip(&rest, bootpkg_text(accesses[i].name)))
            access = &accesses[i];
    uint64_t address = parse_address(span_split(&rest, ','));
    if (!address)
        return NO_UART;
    if (access && access->width == UART_IO_PORTS && !driver->layout_varies)
        return NO_UART;
    struct uart uart = uart_at(driver, address);
    if (access && (driver->layout_varies || access->width == driver->width)) {
        uart.shift = access->shift;
        uart.width = access->width;
        uart.is_big_endian = access->is_big_endian;
    }
    return uart;
}

struct uart uart_from_earlycon(struct bootpkg_span value)
{
    struct bootpkg_span name = span_split(&value, ',');
    for (const struct uart_driver *driver = uart_drivers_start; driver < uart_drivers_end; driver++)
        if (is_listed(name, driver->earlycon))
            return uart_with_access(driver, value);
    return NO_UART;
}

struct uart uart_from_option(struct bootpkg_span value)
{
    bool is_port = span_skip(&value, TEXT("io:"));
    if (!is_port && !span_skip(&value, TEXT("mmio32:")))
        return uart_from_earlycon(value);
    struct uart uart = uart_at(is_port ? &ns16550_uart : &ns16550_word_uart, parse_address(value));
    if (is_port)
        uart.width = UART_IO_PORTS;
    uart.name = TEXT("ns16550a");
    return uart.base ? uart : NO_UART;
}
