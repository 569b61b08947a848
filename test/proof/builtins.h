/* What the proof assumes of the compiler's built-in functions, beyond what Frama-C knows. */

/*@ assigns \nothing; */
unsigned long __builtin_bswap64(unsigned long word);

/* The proof has one thread, so an atomic operation is a plain one. */
#define __FC_STDATOMIC /* in place of that header */
#define _Atomic
#define atomic_load(place) (*(place))
#define atomic_store(place, value) ((void)(*(place) = (value)))
#define atomic_update(place, value)          \
    __extension__({                          \
        __typeof__(*(place)) old = *(place); \
        *(place) = (value);                  \
        old;                                 \
    })
#define atomic_exchange(place, value) atomic_update(place, value)
#define atomic_fetch_add(place, value) atomic_update(place, old + (value))
#define atomic_fetch_or(place, value) atomic_update(place, old | (value))
#define atomic_compare_exchange_strong(place, expected, value) \
    (*(place) == *(expected) ? (*(place) = (value), 1) : (*(expected) = *(place), 0))
#define atomic_compare_exchange_weak atomic_compare_exchange_strong
