/* The Amlogic UART, which QEMU lacks, against a model of its registers. */
#include "qemu/kernel/uart/uart.h"
#include "test/unit/check.h"

enum {
    WFIFO = 0x00,
    STATUS = 0x0c,
    TX_FULL = 1 << 21,
    TX_EMPTY = 1 << 22,
    FIFO_SIZE = 64
};

static struct {
    char sent[1000];
    size_t count, queued, polls;
    bool is_stuck;
} model;

/* One byte leaves the FIFO for every third look at the status. */
uint32_t uart_read(const struct uart *uart, unsigned index)
{
    if (index << uart->shift != STATUS || uart->width != 4)
        cr_assert_fail("read of register %u", index);
    model.queued -= ++model.polls % 3 == 0 && model.queued && !model.is_stuck;
    return model.queued == FIFO_SIZE ? TX_FULL : model.queued ? 0 : TX_EMPTY;
}

void uart_write(const struct uart *uart, unsigned index, uint32_t value)
{
    cr_assert(index << uart->shift == WFIFO);
    if (model.queued < FIFO_SIZE) {
        model.sent[model.count++] = (char)value;
        model.queued++;
    }
}

static void send_text(const char *text)
{
    struct uart uart = {&amlogic_uart, 0, amlogic_uart.shift, .width = amlogic_uart.width};
    while (*text)
        uart.driver->put(&uart, (uint8_t)*text++);
}

Test(amlogic, loses_no_byte_when_the_fifo_fills)
{
    char text[500] = {0};
    for (size_t i = 0; i + 1 < sizeof text; i++)
        text[i] = (char)('a' + i % 26);
    send_text(text);
    cr_assert_str_eq(model.sent, text);
    cr_assert(model.polls > sizeof text);
}

Test(amlogic, gives_up_on_a_port_that_never_drains)
{
    model.is_stuck = true;
    model.queued = FIFO_SIZE;
    send_text("x");
    cr_assert(model.count == 0);
}
