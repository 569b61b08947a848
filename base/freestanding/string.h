/*
 * All that the library needs from a C library. Builds without one put this folder on the include
 * path. The only other thing that a platform supplies is in base/zircon.h.
 */
#ifndef BOOTPKG_BASE_FREESTANDING_STRING_H
#define BOOTPKG_BASE_FREESTANDING_STRING_H

#include <stddef.h>

void *memcpy(void *to, const void *from, size_t size);
void *memmove(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
int memcmp(const void *a, const void *b, size_t size);

/* Named by an inline function in BearSSL's headers, but never called. */
size_t strlen(const char *string);

#endif
