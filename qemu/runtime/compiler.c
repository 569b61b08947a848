/* What a compiler's own code asks of a C library. */
#include "qemu/runtime/process.h"

enum {
    MAX_STATIC_OBJECTS = 1024
};

/* Compilers turn plain loops and comparisons into calls of these. */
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

static struct static_object {
    void (*destroy)(void *object);
    void *object;
} objects[MAX_STATIC_OBJECTS];
static size_t object_count;

/* NOLINTBEGIN(bugprone-reserved-identifier): the compiler's names */
unsigned long __getauxval(unsigned long key);
int __cxa_atexit(void (*destroy)(void *object), void *object, void *module);
void __cxa_pure_virtual(void);

/* On arm64, gcc's atomics ask which instructions there are. With no answer they use the oldest. */
unsigned long __getauxval(unsigned long key)
{
    (void)key;
    return 0;
}

/* C++ calls this for each static object that has a destructor, and ignores a failure. */
int __cxa_atexit(void (*destroy)(void *object), void *object, void *module)
{
    (void)module;
    if (object_count == MAX_STATIC_OBJECTS) {
        print("over %d static objects have destructors", MAX_STATIC_OBJECTS);
        zx_process_exit(-1);
    }
    objects[object_count++] = (struct static_object){destroy, object};
    return 0;
}

void __cxa_pure_virtual(void)
{
    __builtin_trap();
}
/* NOLINTEND(bugprone-reserved-identifier) */

void destroy_static_objects(void)
{
    while (object_count) {
        struct static_object last = objects[--object_count];
        last.destroy(last.object);
    }
}
