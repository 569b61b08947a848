/* Compilers turn plain loops and comparisons into calls of these. */
#include "base/text.h"

size_t strlen(const char *text);
int strcmp(const char *a, const char *b);

size_t strlen(const char *text)
{
    return bootpkg_text(text).size;
}

int strcmp(const char *a, const char *b)
{
    for (; *a && *a == *b; a++)
        b++;
    return (unsigned char)*a - (unsigned char)*b;
}
