/* The CRC of a plain BOOTFS, put together from runs of pages that were in the cache anyway. */
#ifndef BOOTPKG_TOOL_IMAGE_PAGE_CRCS_H
#define BOOTPKG_TOOL_IMAGE_PAGE_CRCS_H

#include <bootpkg/verifier.h>

struct page_crcs;

struct page_crcs *new_page_crcs(struct bootpkg_span bootfs);

/* Takes the CRC of the pages that hold these bytes of the BOOTFS. Any thread may call it. */
bootpkg_watcher note_page_crcs;

/* Continue `crc` over the whole BOOTFS. Only pages that were not noted are read now. */
uint32_t join_page_crcs(uint32_t crc, const struct page_crcs *crcs);

#endif
