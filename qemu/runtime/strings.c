/* Compilers turn plain loops and comparisons into calls of these. */
#include "base/text.h"

int strcmp(const char *a, const char *b);
int bcmp(const void *a, const void *b, size_t size);

size_t strlen(const char *string)
{
    return bootpkg_text(string).size;
}

int strcmp(const char *a, const char *b)
{
    for (; *a && *a == *b; a++)
        b++;
    return (unsigned char)*a - (unsigned char)*b;
}

int bcmp(const void *a, const void *b, size_t size)
{
    return memcmp(a, b, size);
}
