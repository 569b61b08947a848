/* Merkle roots on all cores. */
#ifndef BOOTPKG_TOOL_SUPPORT_HASHING_H
#define BOOTPKG_TOOL_SUPPORT_HASHING_H

#include "tool/support/memory.h"
#include <bootpkg/verifier.h>
#include <pthread.h>

/* How many cores this process may run on. */
size_t core_count(void);

/* One with a small stack. False if it cannot be started. */
bool start_thread(pthread_t *thread, void *(*run)(void *), void *context);

/* The back ends to hash with: all that the CPU has, unless one is forced. */
uint32_t hash_backends(void);
void force_backend(uint32_t backend);

/* The root of each blob. Blobs that are the same bytes in memory are hashed once. */
struct bootpkg_hash *hash_blobs(span_list blobs);

/* Returns once the bytes may be read; false if they never may. Any thread calls it. */
typedef bool bytes_awaiter(void *context, struct bootpkg_span bytes);

/*
 * The same for blobs that another thread is writing, in this order. It leaves that thread a core.
 * If some never arrive, the roots mean nothing.
 */
struct bootpkg_hash *hash_arriving_blobs(span_list blobs, bytes_awaiter *await, void *context);

/* Check every blob of a resolver, which keeps the results. True if all are sound. */
bool verify_all_blobs(const struct bootpkg_resolver *resolver, bootpkg_watcher *watcher_or_null,
                      void *context);

typedef LIST(struct bootpkg_hash) hash_list;

/*
 * For a blob that is read in parts, each but the last a whole number of chunks: add the digests of
 * the next part's chunks. `total_size` is for showing progress, or 0.
 */
void hash_next_part(struct bootpkg_span part, uint64_t total_size, hash_list *digests);

#endif
