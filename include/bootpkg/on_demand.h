/*
 * A resolver that starts from an index alone, and is given each blob when it first needs it. These
 * calls need Zircon's, and a blob's VMO needs the rights that <bootpkg/vmo.h> lists.
 *
 * The library never waits for a blob. A call that lacks one fails with BLOB_NEEDED, having done
 * nothing that must be undone. Supply that blob, or say that there is none, and make the call
 * again. These can need a blob:
 *
 *   resolving, or loading a package   its meta.far, and any blob that holds a manifest or config
 *   looking a file up                 its blob
 *   reading a file                    its blob, if that is too large to be hashed there
 *   bootpkg_verifier_open()           each blob in scope. Ask for the workspace's size again too
 *   bootpkg_serve()                   as above. It sets only the reply's `status` and `error`, and
 *                                     leaves the connection and the request's handles as they were
 */
#ifndef BOOTPKG_ON_DEMAND_H
#define BOOTPKG_ON_DEMAND_H

#include <bootpkg/base.h>
#include <bootpkg/resolver.h>

BOOTPKG_BEGIN_API

/* In place of a blob's size: the VMO's own is exact, as for a `struct bootpkg_vmo_blob`. */
#define BOOTPKG_SIZE_OF_VMO UINT64_MAX

/*
 * As bootpkg_vmos_open(), but with no blobs yet. It has room for `most_blobs`, and needs
 * bootpkg_vmos_workspace_size() for as many. Room that is not used is never touched. "Every blob of
 * the resolver" means those supplied so far. End it with bootpkg_vmos_close().
 *
 * Only a verifier hashes a blob of over `most_hashed` bytes; UINT64_MAX sets no limit. Any other
 * call that would have to goes on needing that blob, though it has been supplied, until a verifier
 * has checked it. So a thread that must not be held up can leave large blobs to another.
 *
 * Also fails with INVALID_OPTIONS under VERIFY_ALL, which it could not keep.
 */
BOOTPKG_MUST_USE enum bootpkg_status
bootpkg_on_demand_open(bootpkg_handle vmar, size_t most_blobs, uint64_t most_hashed,
                       struct bootpkg_span index, const struct bootpkg_options *options,
                       void *workspace, size_t workspace_size, struct bootpkg_resolver **resolver,
                       struct bootpkg_error *error);

/* Which blob a call needs, given its status and error. False for any other status, or no error. */
BOOTPKG_MUST_USE bool bootpkg_needed_blob(enum bootpkg_status status,
                                          const struct bootpkg_error *error,
                                          struct bootpkg_hash *root);

/*
 * Give the resolver a blob: the first `size` bytes of `vmo`. If `vmo` is 0, there is no such blob,
 * and calls that need it fail with BLOB_MISSING. The handle is consumed, even on failure.
 *
 * Any thread may call this at any time. The first answer for a root stands, and a later one
 * succeeds and is dropped. Nothing is mapped or checked until the blob is used.
 *
 * Fails with:
 *   OVER_LIMIT        there have been answers for `most_blobs` roots
 *   TRUNCATED         the VMO is smaller than `size`
 *   INVALID_OPTIONS   the resolver was opened in another way
 *   SYSTEM_ERROR
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_supply_blob(const struct bootpkg_resolver *resolver,
                                                         const struct bootpkg_hash *root,
                                                         bootpkg_handle vmo, uint64_t size,
                                                         struct bootpkg_error *error);

BOOTPKG_END_API

#endif
