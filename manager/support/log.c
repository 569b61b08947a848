#include "manager/support/log.h"

enum {
    RECORDS_THAT_FIT = 400 /* in Zircon's buffer of 128 KiB, after the kernel's own */
};

static size_t record_count;

/* Anyone may make a log to write to, so this works before userboot's messages are read. */
void console_put(struct bootpkg_span text)
{
    static zx_handle_t log;
    static uint8_t record[FULL_RECORD_SIZE];
    static size_t size;
    if (!log)
        zx_debuglog_create(0, 0, &log);
    for (size_t i = 0; i < text.size; i++) {
        record[size++] = text.data[i];
        if (size == sizeof record || text.data[i] == '\n') {
            zx_debuglog_write(log, 0, record, size);
            record_count++;
            size = 0;
        }
    }
}

void print_record_count(void)
{
    if (record_count > RECORDS_THAT_FIT)
        print("manager: " RECORD_COUNT_WORDS "%zu", record_count + 1);
}
