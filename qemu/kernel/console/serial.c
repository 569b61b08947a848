/* The serial ports that are in use. */
#include "base/cmdline.h"
#include "qemu/kernel/console/console.h"
#include "qemu/kernel/kernel.h"

enum {
    MAX_PORTS = 4,
    LAST_IO_BASE = 0xfff8,
    REGISTER_BYTES = 0x810 /* the most that any driver uses */
};

static struct uart ports[MAX_PORTS];
static size_t port_count;
static struct uart spare; /* to complain on, if the port that the option names is not there */
static struct uart *busy; /* still set if touching it caused an exception */

#define HAS_IO_PORTS span_equal(TEXT(ARCH_NAME), TEXT("x64"))

static bool is_reachable(const struct uart *uart)
{
    if (!uart->driver)
        return false;
    if (uart->width == UART_IO_PORTS)
        return uart->base <= LAST_IO_BASE && HAS_IO_PORTS;
    return uart->base < USER_BASE - REGISTER_BYTES &&
           (uart->base | 1u << uart->shift) % uart->width == 0;
}

static void send(struct uart *uart, struct bootpkg_span text)
{
    busy = uart;
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] == '\n')
            uart->driver->put(uart, '\r');
        uart->driver->put(uart, text.data[i]);
    }
    busy = NULL;
}

static void add_port(struct uart uart)
{
    for (size_t i = 0; i < port_count; i++)
        if (ports[i].base == uart.base)
            return;
    if (!is_reachable(&uart) || port_count == MAX_PORTS)
        return;
    if (uart.width != UART_IO_PORTS)
        map_physical(uart.base, REGISTER_BYTES, PAGE_WRITE | PAGE_DEVICE);
    busy = &ports[port_count++];
    *busy = uart;
    if (uart.driver->start)
        uart.driver->start(busy);
    send(busy, first_lines());
    print("kernel: console %.*s at 0x%lx%s%s", SPAN(uart.name), uart.base - uart.driver->offset,
          uart.source ? ", from " : "", uart.source ? uart.source : "");
}

/* Printing the exception on the port that caused it would cause another, and say nothing. */
static _Noreturn void abandon_port(void)
{
    struct uart faulty = *busy, other = spare;
    *busy = ports[--port_count];
    busy = NULL;
    spare = (struct uart){0};
    add_port(other);
    fail("the console at 0x%lx, from %s, causes a CPU exception", faulty.base,
         faulty.source ? faulty.source : "the boot loader");
}

void serial_put(struct bootpkg_span text)
{
    if (busy)
        abandon_port();
    for (size_t i = 0; i < port_count; i++)
        send(&ports[i], text);
}

void start_serial(struct bootpkg_span cmdline, const struct uart *described, size_t count)
{
    struct bootpkg_span option = cmdline_value(cmdline, TEXT("bootpkg.console="));
    struct uart named = uart_from_option(option);
    named.source = "bootpkg.console=";
    if (is_reachable(&named)) {
        for (size_t i = 0; i < count && !spare.driver; i++)
            spare = described[i];
        add_port(named);
        return;
    }
    for (size_t i = 0; i < count; i++)
        add_port(described[i]);
    /* One command line may serve both architectures. */
    if (named.driver && named.width == UART_IO_PORTS && !HAS_IO_PORTS)
        print("kernel: bootpkg.console= is ignored, since only x64 has I/O ports");
    else if (option.data)
        fail("bootpkg.console= must be io:0xPORT, mmio32:0xADDRESS or DRIVER,0xADDRESS, "
             "and '%.*s' names no port that this kernel can drive",
             SPAN(option));
    if (!port_count)
        print("kernel: the boot loader describes no serial port that this kernel can drive");
}
