#include "tool/image/page_crcs.h"
#include "boot/crc32.h"
#include "tool/support/crc.h"
#include "tool/support/hashing.h"

struct page_crcs {
    struct bootpkg_span bootfs;
    uint32_t backends;
    struct crc_run *runs; /* by first page, which no two blobs that are hashed share */
};

struct page_crcs *new_page_crcs(struct bootpkg_span bootfs)
{
    return NEW(struct page_crcs, .bootfs = bootfs, .backends = hash_backends(),
               .runs = allocate(bootfs.size / PAGE_BYTES + 1, sizeof(struct crc_run)));
}

void note_page_crcs(void *context, struct bootpkg_span bytes)
{
    struct page_crcs *crcs = context;
    if (!bytes.size)
        return;
    size_t page = (size_t)(bytes.data - crcs->bootfs.data) / PAGE_BYTES;
    struct bootpkg_span pages =
        span_first(span_after(crcs->bootfs, page * PAGE_BYTES), round_up(bytes.size, PAGE_BYTES));
    crcs->runs[page] =
        (struct crc_run){(uint32_t)pages.size, bootpkg_crc32(0, pages, crcs->backends)};
}

uint32_t join_page_crcs(uint32_t crc, const struct page_crcs *crcs)
{
    size_t done = 0;
    for (size_t at = 0; at < crcs->bootfs.size;) {
        struct crc_run run = crcs->runs[at / PAGE_BYTES];
        if (run.size) {
            struct bootpkg_span gap = span_after(span_first(crcs->bootfs, at), done);
            crc = crc_after_run(bootpkg_crc32(crc, gap, crcs->backends), run);
            done = at + run.size;
        }
        at += run.size ? run.size : PAGE_BYTES;
    }
    return bootpkg_crc32(crc, span_after(crcs->bootfs, done), crcs->backends);
}
