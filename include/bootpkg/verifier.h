/*
 * Checking blobs ahead of their use, in bounded steps that any of the caller's threads can take.
 *
 * Small blobs are hashed side by side, and a large one is split. The resolver learns each result at
 * once, so a blob that is done is not hashed again, and one that failed is always refused.
 * The resolver may be used meanwhile, and may have several verifiers. A verifier lives in its own
 * workspace; to end it, early or not, stop using it.
 */
#ifndef BOOTPKG_VERIFIER_H
#define BOOTPKG_VERIFIER_H

#include <bootpkg/base.h>
#include <bootpkg/namespace.h>
#include <bootpkg/resolver.h>

BOOTPKG_BEGIN_API

struct bootpkg_verifier;

/* The workspace that bootpkg_verifier_open() needs: about 50 bytes a blob, and 4 KiB a MiB. */
size_t bootpkg_verifier_workspace_size(const struct bootpkg_resolver *resolver,
                                       const struct bootpkg_node *scope);

/*
 * Plan to check the blob of a file, the blobs of all files below a directory, or if `scope` is
 * null, every blob of the resolver. A package's root covers its meta.far, but not its subpackages.
 * Blobs in VMOs of their own are mapped, and nothing is hashed. `workspace` is aligned to 8 bytes.
 *
 * Fails with NO_WORKSPACE, or with INVALID_OPTIONS if `scope` is not a node of this resolver.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_verifier_open(const struct bootpkg_resolver *resolver,
                                                           const struct bootpkg_node *scope,
                                                           void *workspace, size_t workspace_size,
                                                           struct bootpkg_verifier **verifier,
                                                           struct bootpkg_error *error);

/* Gets bytes of a blob, 2 MiB at most, which are not yet known to be sound. */
typedef void bootpkg_watcher(void *context, struct bootpkg_span bytes);

/*
 * Have each step call `watcher`, on its own thread, with the bytes that it hashes. Other work on
 * them, such as a CRC, then finds them in the cache. Call this before the first step. Null means
 * no watcher. Its stack comes on top of the step's.
 */
void bootpkg_verifier_watch(struct bootpkg_verifier *verifier, bootpkg_watcher *watcher,
                            void *context);

/*
 * Hash about `budget` bytes, and at most 128 KiB more. Many threads may call this at once, and none
 * waits for another. A budget of 128 KiB shares even one blob among them, and one of 1 MiB lets
 * more blocks be hashed side by side. One of 0 does no work.
 *
 * Returns about how many bytes no thread has yet taken on: 0 only when there are none.
 */
uint64_t bootpkg_verifier_step(struct bootpkg_verifier *verifier, uint64_t budget);

/*
 * Report the first blob in scope that is not sound. Call it once all steps have returned: whatever
 * is not done by then, it hashes itself. To learn of every such blob, read each.
 *
 * Fails with BLOB_DAMAGED, BLOB_MISSING or SYSTEM_ERROR.
 */
BOOTPKG_MUST_USE enum bootpkg_status bootpkg_verifier_finish(struct bootpkg_verifier *verifier,
                                                             struct bootpkg_error *error);

BOOTPKG_END_API

#endif
