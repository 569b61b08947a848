/* A program on Fuchsia's real C library. It prints what it was started with. */
#include <assert.h>
#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    PA_VMO_BOOTFS = 0x1b,
    PA_VMO_COMPONENT_CONFIG = 0x1d,
    CONFIG_FIELDS = 42
};

int bus_version(void);
void __stack_chk_fail(void); /* NOLINT(bugprone-reserved-identifier) */
uint32_t zx_take_startup_handle(uint32_t id);
int32_t zx_debuglog_create(uint32_t resource, uint32_t options, uint32_t *log);
int32_t zx_debuglog_write(uint32_t log, uint32_t options, const void *text, size_t size);
int32_t zx_vmo_read(uint32_t vmo, void *buffer, uint64_t offset, size_t size);

/* 0 if it was given no such VMO. */
static uint32_t word_in(uint32_t id, uint64_t offset)
{
    uint32_t vmo = zx_take_startup_handle(id), word = 0;
    if (vmo)
        zx_vmo_read(vmo, &word, offset, sizeof word);
    return word;
}

/* The userboot of 2021 gives a first process no standard output. */
static void log_bootfs(uint32_t magic)
{
    char line[100];
    uint32_t log = 0;
    snprintf(line, sizeof line, "on version %d, my bootfs VMO starts with %#x", bus_version(),
             magic);
    zx_debuglog_create(0, 0, &log);
    zx_debuglog_write(log, 0, line, strlen(line));
}

int main(int argc, char **argv)
{
    const char *greeting = getenv("GREETING");
    uint32_t config = word_in(PA_VMO_COMPONENT_CONFIG, CONFIG_FIELDS);
    uint32_t magic = word_in(PA_VMO_BOOTFS, 0);
    printf("%s runs on version %d of libbus.so\n", argc ? argv[0] : "it", bus_version());
    if (greeting)
        fprintf(stderr, "%s\n", greeting);
    if (config)
        printf("my config starts with %#x\n", config);
    if (magic)
        log_bootfs(magic);
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "crash") == 0)
            __builtin_trap();
        if (strcmp(argv[i], "abort") == 0)
            abort();
        assert(strcmp(argv[i], "assert") != 0);
        if (strcmp(argv[i], "smash") == 0)
            __stack_chk_fail();
        while (strcmp(argv[i], "sleep") == 0)
            sleep(1);
        printf("dlopen %s: %s\n", argv[i], dlopen(argv[i], RTLD_NOW) ? "ok" : "refused");
    }
    return 0;
}
