#include "merkle/names.h"
#include "merkle/node.h"

const char *bootpkg_backend_name(uint32_t backend)
{
    static const char names[][9] = {"portable", "avx2", "sha-ni", "avx512", "neon", "arm-sha2"};
    for (size_t bit = 0; bit < COUNT_OF(names); bit++)
        if (backend == 1u << bit)
            return names[bit];
    return NULL;
}

uint32_t bootpkg_backend_named(struct bootpkg_span name, uint32_t set)
{
    FOR_EACH_BACKEND (backend, set) {
        if (span_equal(name, bootpkg_text(bootpkg_backend_name(backend))))
            return backend;
    }
    return 0;
}

uint32_t bootpkg_only_backend(uint32_t set, uint32_t backend)
{
    FOR_EACH_BACKEND (other, set)
        set &= ~other;
    return set | backend;
}

uint32_t bootpkg_fastest_backend(uint32_t set)
{
    uint32_t fastest = 0;
    FOR_EACH_BACKEND (backend, bootpkg_kernel_for(set, MAX_LANES)->needs)
        fastest = backend;
    return fastest;
}
