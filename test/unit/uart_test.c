/* The UARTs that QEMU lacks, against models of their registers. Offsets are in bytes. */
#include "base/text.h"
#include "qemu/kernel/console/uart/uart.h"
#include "test/unit/check.h"

/* The real accesses, under other names, since the drivers here get the models'. */
uint32_t memory_read(const struct uart *uart, unsigned index);
void memory_write(const struct uart *uart, unsigned index, uint32_t value);
#define uart_read memory_read
#define uart_write memory_write
#include "qemu/kernel/console/registers.c" /* NOLINT(bugprone-suspicious-include) */
#undef uart_read
#undef uart_write

enum {
    FIFO_SIZE = 16,
    TEXT_SIZE = 300
};

/* A UART with a status register, and a register that feeds its FIFO. */
static const struct layout {
    const char *compatible;
    unsigned status, data;
    uint32_t when_empty, when_full;
    bool is_big_endian;
} layouts[] = {
    {"amlogic,meson-gx-uart", 0x0c, 0x00, 1 << 22, 1 << 21, false},
    {"marvell,armada-3700-uart", 0x0c, 0x04, 1 << 13, 1 << 11, false},
    {"mediatek,mt6577-uart", 0x14, 0x00, 0x60, 0, false},
    {"nvidia,tegra20-uart", 0x14, 0x00, 0x60, 0, false},
    {"fsl,imx8qxp-lpuart", 0x14, 0x1c, 3 << 22, 0, false},
    {"fsl,imx7ulp-lpuart", 0x14, 0x1c, 3 << 22, 0, false},
    {"fsl,ls1028a-lpuart", 0x04, 0x0c, 3 << 22, 0, false},
    {"fsl,ls1021a-lpuart", 0x04, 0x0c, 3 << 22, 0, true},
    /* QEMU has these two, but their FIFOs never fill there. */
    {"fsl,imx6q-uart", 0xb4, 0x40, 1 << 6, 1 << 4, false},
    {"cdns,uart-r1p12", 0x2c, 0x30, 1 << 3, 1 << 4, false},
};

static struct model {
    uint32_t (*read)(uintptr_t offset);
    void (*write)(uintptr_t offset, uint32_t value);
    struct layout layout;
    char sent[TEXT_SIZE + 1];
    size_t count, queued, polls;
    uint32_t length, owed; /* of a transfer: as set, and still to be written */
    bool is_stuck;
} model;

/* One byte leaves the FIFO for every third look at any register. */
uint32_t uart_read(const struct uart *uart, unsigned index)
{
    model.queued -= ++model.polls % 3 == 0 && model.queued && !model.is_stuck;
    return model.read(uart->base + (index << uart->shift));
}

void uart_write(const struct uart *uart, unsigned index, uint32_t value)
{
    cr_assert(uart->width == 4 && uart->is_big_endian == model.layout.is_big_endian);
    model.write(uart->base + (index << uart->shift), value);
}

static void enqueue(uint32_t value)
{
    if (model.queued < FIFO_SIZE) {
        model.sent[model.count++] = (char)value;
        model.queued++;
    }
}

static uint32_t plain_read(uintptr_t offset)
{
    if (offset != model.layout.status)
        cr_assert_fail("%s: a read at %#lx", model.layout.compatible, offset);
    return model.queued == FIFO_SIZE ? model.layout.when_full
           : model.queued            ? 0
                                     : model.layout.when_empty;
}

static void plain_write(uintptr_t offset, uint32_t value)
{
    cr_assert(offset == model.layout.data, "%s: a write at %#lx", model.layout.compatible, offset);
    enqueue(value);
}

/* Qualcomm's take a length, and then as many bytes. A transfer may not start during another. */
static void begin_transfer(void)
{
    cr_assert(!model.owed && !model.queued);
    model.owed = model.length;
}

static void feed_transfer(uint32_t value)
{
    cr_assert(model.owed-- == 1);
    enqueue(value);
}

static uint32_t geni_read(uintptr_t offset)
{
    cr_assert(offset == 0x40 || offset == 0x610);
    return offset == 0x40 ? model.owed || model.queued : model.owed ? 1 << 30 : 0;
}

static void geni_write(uintptr_t offset, uint32_t value)
{
    if (offset == 0x270)
        model.length = value;
    else if (offset == 0x600 && value == 0x08000000)
        begin_transfer();
    else if (offset == 0x700)
        feed_transfer(value);
    else
        cr_assert(offset == 0x618 || offset == 0x80c);
}

static uint32_t msm_read(uintptr_t offset)
{
    cr_assert(offset == 0x08 || offset == 0x40);
    return offset == 0x40 ? model.length : model.queued ? 0x4 : 0xc;
}

static void msm_write(uintptr_t offset, uint32_t value)
{
    if (offset == 0x40) {
        model.length = value;
        begin_transfer();
    } else if (offset == 0x70) {
        feed_transfer(value);
    } else {
        cr_assert(offset == 0x10 && value == 0x300);
    }
}

static struct uart port_for(const char *compatible)
{
    const struct uart_driver *driver = uart_driver_for(bootpkg_text(compatible));
    cr_assert(driver, "%s", compatible);
    return uart_at(driver, 0);
}

static void assert_text_arrives(struct uart *uart)
{
    char text[TEXT_SIZE + 1] = {0};
    for (size_t i = 0; i < TEXT_SIZE; i++)
        uart->driver->put(uart, (uint8_t)(text[i] = (char)('a' + i % 26)));
    cr_assert_str_eq(model.sent, text, "%.*s sent %s", SPAN(uart->name), model.sent);
    cr_assert(!uart->is_stalled);
}

Test(uart, loses_no_byte_when_the_fifo_fills)
{
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        struct uart uart = port_for(layouts[i].compatible);
        model = (struct model){plain_read, plain_write, .layout = layouts[i]};
        assert_text_arrives(&uart);
    }
}

Test(uart, geni_sends_each_byte_as_a_command)
{
    struct uart uart = port_for("qcom,geni-debug-uart");
    model = (struct model){.read = geni_read, .write = geni_write};
    assert_text_arrives(&uart);
}

Test(uart, msm_sends_each_byte_as_a_transfer)
{
    struct uart uart = port_for("qcom,msm-uartdm");
    model = (struct model){.read = msm_read, .write = msm_write};
    assert_text_arrives(&uart);
}

Test(uart, waits_only_once_for_a_dead_port_and_notices_it_revive)
{
    struct uart uart = port_for(layouts[0].compatible);
    model =
        (struct model){plain_read, plain_write, layouts[0], .queued = FIFO_SIZE, .is_stuck = true};
    uart.driver->put(&uart, 'x');
    model.polls = 0;
    for (size_t i = 0; i < 100; i++)
        uart.driver->put(&uart, 'x');
    cr_assert(model.polls == 100 && model.count == 0);
    model = (struct model){plain_read, plain_write, .layout = layouts[0]};
    assert_text_arrives(&uart);
}

Test(uart, registers_have_their_spacing_width_and_byte_order)
{
    static const struct {
        const char *option;
        uint8_t bytes[8];
        uint32_t read_back;
    } cases[] = {
        {"uart,mmio,0x1", {0, 0x44}, 0x44},
        {"uart,mmio16,0x1", {0, 0, 0x44, 0x33}, 0x3344},
        {"uart,mmio32,0x1", {0, 0, 0, 0, 0x44, 0x33, 0x22, 0x11}, 0x11223344},
        {"uart,mmio32be,0x1", {0, 0, 0, 0, 0x11, 0x22, 0x33, 0x44}, 0x11223344},
        {"mmio32:0x1", {0, 0, 0, 0, 0x44, 0x33, 0x22, 0x11}, 0x11223344},
        {"omap8250,0x1", {0, 0, 0, 0, 0x44}, 0x44},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint32_t registers[2] = {0};
        struct uart uart = uart_from_option(bootpkg_text(cases[i].option));
        uart.base = (uintptr_t)registers;
        memory_write(&uart, 1, 0x11223344);
        cr_assert_arr_eq(registers, cases[i].bytes, sizeof registers, "%s", cases[i].option);
        cr_assert(memory_read(&uart, 1) == cases[i].read_back);
    }
}

Test(uart, a_malformed_option_names_no_port)
{
    static const char *const options[] = {"",
                                          "com2",
                                          "io:",
                                          "io:3f8",
                                          "io:0x",
                                          "io:0x3g8",
                                          "mmio32:0x0",
                                          "mmio32:0x10000000000000001",
                                          "pl011",
                                          "pl011,",
                                          "pl01,0x1000",
                                          ",0x1000",
                                          "pl011,io,0x3f8",
                                          "uart,mmio64,0x1000"};
    for (size_t i = 0; i < COUNT_OF(options); i++)
        cr_assert(!uart_from_option(bootpkg_text(options[i])).driver, "%s", options[i]);
}
