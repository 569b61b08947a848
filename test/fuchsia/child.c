/* A child of the real component manager, which gives it no standard output. */
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

int bus_version(void);
int32_t zx_debuglog_create(uint32_t resource, uint32_t options, uint32_t *log);
int32_t zx_debuglog_write(uint32_t log, uint32_t options, const void *text, size_t size);

int main(void)
{
    char name[32] = "", line[100];
    uint32_t log = 0;
    if (read(open("/pkg/data/name", O_RDONLY), name, sizeof name - 1) <= 0)
        return 1;
    snprintf(line, sizeof line, "%s runs on version %d of libbus.so", name, bus_version());
    zx_debuglog_create(0, 0, &log);
    return zx_debuglog_write(log, 0, line, strlen(line));
}
