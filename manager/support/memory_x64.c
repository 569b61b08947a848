/* The four functions that the library and the compiler need. arm64 takes picolibc's. */
#include <stdint.h>
#include <string.h>

/* Words first: an emulator, like an old CPU, takes a step for each element. */
void *memcpy(void *to, const void *from, size_t size)
{
    void *at = to;
    size_t words = size / 8;
    __asm__ volatile("rep movsq; mov %3, %%rcx; rep movsb"
                     : "+D"(at), "+S"(from), "+&c"(words)
                     : "r"(size % 8)
                     : "memory");
    return to;
}

void *memmove(void *to, const void *from, size_t size)
{
    if ((uintptr_t)to - (uintptr_t)from >= size)
        return memcpy(to, from, size);
    while (size--)
        ((volatile char *)to)[size] = ((const char *)from)[size];
    return to;
}

void *memset(void *to, int byte, size_t size)
{
    void *at = to;
    size_t words = size / 8;
    __asm__ volatile("rep stosq; mov %3, %%rcx; rep stosb"
                     : "+D"(at), "+&c"(words)
                     : "a"(0x0101010101010101ull * (uint8_t)byte), "r"(size % 8)
                     : "memory");
    return to;
}

int memcmp(const void *a, const void *b, size_t size)
{
    const uint8_t *first = a, *second = b;
    for (size_t i = 0; i < size; i++)
        if (first[i] != second[i])
            return first[i] - second[i];
    return 0;
}
