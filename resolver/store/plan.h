/* A plan to check some slots in bounded steps, which any thread can take. */
#ifndef BOOTPKG_RESOLVER_STORE_PLAN_H
#define BOOTPKG_RESOLVER_STORE_PLAN_H

#include "resolver/store/store.h"
#include <bootpkg/verifier.h>

struct bootpkg_plan;

/* The memory that a plan needs: when it is empty, more for a slot, and more for every slot. */
size_t bootpkg_plan_size(const struct bootpkg_store *store);
size_t bootpkg_plan_room_for(struct bootpkg_store *store, uint32_t slot);
size_t bootpkg_plan_room_for_all(struct bootpkg_store *store);

/* Start an empty plan in memory that is aligned to 8. Null if that is too small. */
struct bootpkg_plan *bootpkg_plan_open(struct bootpkg_store *store, void *memory, size_t size);

/* False if there is no room. A slot that cannot be hashed is left for its check to report. */
bool bootpkg_plan_add(struct bootpkg_plan *plan, uint32_t slot);

/* These do what the verifier's calls of the same names say. */
void bootpkg_plan_watch(struct bootpkg_plan *plan, bootpkg_watcher *watcher, void *context);
uint64_t bootpkg_plan_step(struct bootpkg_plan *plan, uint64_t budget);

#endif
