/* A spin lock, for those who change what others read without one. It is open when zeroed. */
#ifndef BOOTPKG_RESOLVER_STORE_LOCK_H
#define BOOTPKG_RESOLVER_STORE_LOCK_H

#include <stdatomic.h>
#include <stdint.h>

struct bootpkg_lock {
    _Atomic uint32_t is_held;
};

static inline void lock_take(struct bootpkg_lock *lock)
{
    while (atomic_exchange(&lock->is_held, 1))
        continue;
}

static inline void lock_release(struct bootpkg_lock *lock)
{
    atomic_store(&lock->is_held, 0);
}

#endif
