#include "manager/support/debuglog.h"

/*
 * Zircon keeps the last 128 KiB of records for its serial port, and cannot be asked what it has
 * sent. But at 115200 baud, it has sent any one of them within TIME_TO_SEND.
 */
#define TIME_TO_SEND (12 * ZX_SECOND)
#define MOST_TIME_HELD_BACK (4 * TIME_TO_SEND)

enum {
    RECORD_HEADER_SIZE = 40,
    ROOM_AFTER_PROTECTED = 64 << 10, /* the rest is for the lines before, and for other writers */
    RECORDS_THAT_FIT = 400           /* after the kernel's own */
};

static size_t record_count;
static zx_time_t held_back;
static struct {
    zx_time_t until; /* 0 if no line is protected */
    size_t room;
} protection;

void protect_lines(void)
{
    zx_time_t now = zx_clock_get_monotonic();
    if (protection.until < now)
        protection.room = ROOM_AFTER_PROTECTED;
    if (held_back < MOST_TIME_HELD_BACK)
        protection.until = now + TIME_TO_SEND;
}

zx_time_t time_held_back(void)
{
    return held_back;
}

static void make_room(size_t size)
{
    if (!protection.until)
        return;
    if (size <= protection.room) {
        protection.room -= size;
        return;
    }
    zx_time_t start = zx_clock_get_monotonic();
    zx_object_wait_many(NULL, 0, protection.until);
    held_back += zx_clock_get_monotonic() - start;
    protection.until = 0;
}

/* Anyone may make a log to write to, so this works before userboot's messages are read. */
static void write_record(struct bootpkg_span record)
{
    static zx_handle_t log;
    if (!log)
        zx_debuglog_create(0, 0, &log);
    make_room(RECORD_HEADER_SIZE + record.size);
    zx_debuglog_write(log, 0, record.data, record.size);
    record_count++;
}

/* If a long line's first record is dropped, the next must not pass for a line of the manager's. */
void console_put(struct bootpkg_span text)
{
    static uint8_t line[FULL_RECORD_SIZE + sizeof MANAGER_PREFIX];
    static size_t size;
    for (size_t i = 0; i < text.size; i++) {
        line[size++] = text.data[i];
        bool has_ended = text.data[i] == '\n';
        if (size == sizeof line || (has_ended && size > FULL_RECORD_SIZE)) {
            struct bootpkg_span rest = span_after(span_of(line, size), FULL_RECORD_SIZE);
            size_t taken = FULL_RECORD_SIZE + (is_in_managers_name(rest) ? 1 : 0);
            write_record(span_of(line, taken));
            size -= taken;
            memmove(line, line + taken, size);
        }
        if (has_ended) {
            write_record(span_of(line, size));
            size = 0;
        }
    }
}

/* The count takes in this line's own record. */
void print_record_count(void)
{
    if (record_count > RECORDS_THAT_FIT)
        print(MANAGER_PREFIX RECORD_COUNT_WORDS "%zu", record_count + 1);
}
