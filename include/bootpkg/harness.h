/*
 * What a test program has in place of a C library, on the harness kernel and on real Zircon.
 *
 * Build it with `pkg-config --cflags --libs bootpkg-harness-x64` (or -arm64), and put the file that
 * the module's variable `runtime` names in its package, as lib/libruntime.so.
 *
 * Its main(argc, argv) gets the manifest's args after the program's own path, and passes by
 * returning 0. Constructors run before that and destructors after, in libraries too. It has one
 * thread and no heap. Of the C library it has memcpy, memmove, memset, memcmp, strlen and strcmp.
 *
 * A call that can fail returns a Zircon status: 0 for success, or else a negative number.
 */
#ifndef BOOTPKG_HARNESS_H
#define BOOTPKG_HARNESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Print to the console as C's printf does, and then end the line. */
__attribute__((format(printf, 1, 2))) void print(const char *format, ...);

/* A status in words, such as "not found". The text lasts until the next call. */
const char *status_text(int32_t status);

/* The value of a variable in the manifest's `environ`; null if it is not set. */
const char *environment_value(const char *name);

/*
 * Read a whole file, such as "/pkg/data/greeting". An unpackaged component has /boot instead.
 * `*size` gets the file's size, also when the call fails because that is over `capacity`.
 */
int32_t harness_read_file(const char *path, void *buffer, size_t capacity, size_t *size);

/*
 * Get a config value by its key. An element of a vector is named as in "ports[0]", and is "not
 * found" past the end. An integer of any type can be had from either call, if it is in range. A
 * string is terminated, and so needs one byte more than its length.
 */
int32_t harness_config_bool(const char *key, bool *value);
int32_t harness_config_int(const char *key, int64_t *value);
int32_t harness_config_uint(const char *key, uint64_t *value);
int32_t harness_config_string(const char *key, char *buffer, size_t capacity);

/* Have a lazy child started, and wait for it and its children to end. Fails if one of them does. */
int32_t run_child(const char *name);

#ifdef __cplusplus
}
#endif

#endif
