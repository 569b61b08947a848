/* Spans that are kept between calls, in the `opaque` words of a caller's struct. */
#ifndef BOOTPKG_RESOLVER_COMPONENT_STOWED_H
#define BOOTPKG_RESOLVER_COMPONENT_STOWED_H

#include "base/span.h"

/*@ requires \valid(words + (0 .. 1)) && readable(span); assigns words[0 .. 1]; */
static inline void stow_span(uint64_t words[2], struct bootpkg_span span)
{
    __builtin_memcpy(words, &span, sizeof span);
}

/* The words are zero, or as stow_span() left them. */
/*@ requires \valid_read(words + (0 .. 1)); assigns \nothing; ensures readable(\result); */
static inline struct bootpkg_span stowed_span(const uint64_t words[2])
{
    struct bootpkg_span span;
    __builtin_memcpy(&span, words, sizeof span);
    return span;
}

/* What is left of a vector of strings or tables: their headers, and what follows those. */
struct elements {
    struct bootpkg_span headers, rest;
};

/*@ predicate are_elements(struct elements elements) =
        readable(elements.headers) && readable(elements.rest); */

/*@ requires \valid(words + (0 .. 3)) && are_elements(elements); assigns words[0 .. 3]; */
static inline void stow_elements(uint64_t words[4], struct elements elements)
{
    stow_span(words, elements.headers);
    stow_span(words + 2, elements.rest);
}

/*@ requires \valid_read(words + (0 .. 3)); assigns \nothing; ensures are_elements(\result); */
static inline struct elements stowed_elements(const uint64_t words[4])
{
    return (struct elements){stowed_span(words), stowed_span(words + 2)};
}

#endif
