/* How far a mistyped name is from a real one. */
#ifndef BOOTPKG_BASE_EDITS_H
#define BOOTPKG_BASE_EDITS_H

#include "base/span.h"

static inline uint8_t lower_case(uint8_t byte)
{
    return byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
}

/* Edits between the first 255 bytes of each. Case is free, and swapping neighbours is one edit. */
static inline size_t edit_distance(struct bootpkg_span a, struct bootpkg_span b)
{
    size_t rows[3][UINT8_MAX + 1];
    a = span_first(a, UINT8_MAX);
    b = span_first(b, UINT8_MAX);
    for (size_t i = 0; i <= a.size; i++) {
        size_t *row = rows[i % 3], *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= b.size; j++) {
            if (i == 0 || j == 0) {
                row[j] = i + j;
                continue;
            }
            bool differs = lower_case(a.data[i - 1]) != lower_case(b.data[j - 1]);
            row[j] = min_size(min_size(above[j], row[j - 1]) + 1, above[j - 1] + differs);
            if (i > 1 && j > 1 && a.data[i - 1] == b.data[j - 2] && a.data[i - 2] == b.data[j - 1])
                row[j] = min_size(row[j], two_above[j - 2] + 1);
        }
    }
    return rows[a.size % 3][b.size];
}

#endif
