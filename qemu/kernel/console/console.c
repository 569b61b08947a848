#include "qemu/kernel/console/console.h"
#include "interface/console.h"

/* Kept for a port or a screen that starts later. */
static uint8_t history[4096];
static size_t history_size;

struct bootpkg_span first_lines(void)
{
    return span_of(history, history_size);
}

void console_put(struct bootpkg_span text)
{
    /* The screen is first, so that it is complete when a reader of the port sees the verdict. */
    screen_put(text);
    serial_put(text);
    for (size_t i = 0; i < text.size && history_size < sizeof history; i++)
        history[history_size++] = text.data[i];
}
