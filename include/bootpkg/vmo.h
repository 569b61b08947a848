/* Images and blobs that live in Zircon VMOs. These calls need Zircon's. */
#ifndef BOOTPKG_VMO_H
#define BOOTPKG_VMO_H

#include <bootpkg/base.h>
#include <bootpkg/resolver.h>

BOOTPKG_BEGIN_API

/* A blob in a VMO of its own, whose stream size is the blob's exact size. */
struct bootpkg_vmo_blob {
    struct bootpkg_hash root;
    bootpkg_handle vmo;
};

/*
 * Map a VMO read-only, up to its stream size. Both handles are borrowed. Nobody may write to the
 * VMO or move its pages while the bytes are in use.
 *
 * Fails with SYSTEM_ERROR.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_vmo_map(bootpkg_handle vmar, bootpkg_handle vmo,
                                                     struct bootpkg_span *bytes,
                                                     struct bootpkg_error *error);

void bootpkg_vmo_unmap(bootpkg_handle vmar, struct bootpkg_span bytes);

/*
 * Check a file as bootpkg_read() does, and get a read-only child VMO of it, which the caller owns.
 * To be `executable`, the VMO that it comes from needs that right. If there is none, it is a copy.
 *
 * Also fails with ACCESS_DENIED and SYSTEM_ERROR.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_vmo_get(const struct bootpkg_node *file,
                                                     bool executable, bootpkg_handle *vmo,
                                                     struct bootpkg_error *error);

/* The workspace that bootpkg_vmos_open() needs. See bootpkg_workspace_size() on spare room. */
size_t bootpkg_vmos_workspace_size(size_t blob_count, struct bootpkg_span index);

/*
 * As bootpkg_open(), over blobs in any order and the text of an index in either form. There is no
 * /boot, so unpackaged URLs are forbidden. A blob is mapped into `vmar` when it is first used.
 * The array is copied; the handles and the index are borrowed.
 *
 * Also fails with SYSTEM_ERROR, and with INVALID_OPTIONS if a root is given twice.
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_vmos_open(bootpkg_handle vmar, const struct bootpkg_vmo_blob *blobs, size_t blob_count,
                  struct bootpkg_span index, const struct bootpkg_options *options, void *workspace,
                  size_t workspace_size, struct bootpkg_resolver **resolver,
                  struct bootpkg_error *error);

/* Unmap what a resolver from bootpkg_vmos_open() has mapped. This ends it and all its results. */
void bootpkg_vmos_close(struct bootpkg_resolver *resolver);

BOOTPKG_END_API

#endif
