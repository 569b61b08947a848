#include "tool/image/page_crcs.h"
#include "boot/crc32.h"
#include "tool/support/hashing.h"

/* CRC-32 keeps polynomials with the top bit for x^0. */
#define POLYNOMIAL 0xedb88320u
#define X_TO_THE(power) (0x80000000u >> (power))

struct run {
    uint32_t size, crc;
};

struct page_crcs {
    struct bootpkg_span bootfs;
    uint32_t backends;
    struct run *runs;    /* by first page, which no two blobs that are hashed share */
    uint32_t powers[32]; /* x^(8 * 2^i) */
};

/* Modulo the CRC's polynomial. */
static uint32_t multiply(uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    for (; a; a <<= 1) {
        product ^= a & X_TO_THE(0) ? b : 0;
        b = b >> 1 ^ (b & 1) * POLYNOMIAL;
    }
    return product;
}

struct page_crcs *new_page_crcs(struct bootpkg_span bootfs)
{
    struct page_crcs *crcs =
        NEW(struct page_crcs, .bootfs = bootfs, .backends = hash_backends(),
            .runs = allocate(bootfs.size / PAGE_BYTES + 1, sizeof(struct run)));
    crcs->powers[0] = X_TO_THE(8);
    for (size_t i = 1; i < COUNT_OF(crcs->powers); i++)
        crcs->powers[i] = multiply(crcs->powers[i - 1], crcs->powers[i - 1]);
    return crcs;
}

void note_page_crcs(void *context, struct bootpkg_span bytes)
{
    struct page_crcs *crcs = context;
    if (!bytes.size)
        return;
    size_t page = (size_t)(bytes.data - crcs->bootfs.data) / PAGE_BYTES;
    struct bootpkg_span pages =
        span_first(span_after(crcs->bootfs, page * PAGE_BYTES), round_up(bytes.size, PAGE_BYTES));
    crcs->runs[page] = (struct run){(uint32_t)pages.size, bootpkg_crc32(0, pages, crcs->backends)};
}

static uint32_t append_run(const struct page_crcs *crcs, uint32_t crc, struct run run)
{
    for (size_t i = 0; i < COUNT_OF(crcs->powers); i++)
        if (run.size >> i & 1)
            crc = multiply(crcs->powers[i], crc);
    return crc ^ run.crc;
}

uint32_t join_page_crcs(uint32_t crc, const struct page_crcs *crcs)
{
    size_t done = 0;
    for (size_t at = 0; at < crcs->bootfs.size;) {
        struct run run = crcs->runs[at / PAGE_BYTES];
        if (run.size) {
            struct bootpkg_span gap = span_after(span_first(crcs->bootfs, at), done);
            crc = append_run(crcs, bootpkg_crc32(crc, gap, crcs->backends), run);
            done = at + run.size;
        }
        at += run.size ? run.size : PAGE_BYTES;
    }
    return bootpkg_crc32(crc, span_after(crcs->bootfs, done), crcs->backends);
}
