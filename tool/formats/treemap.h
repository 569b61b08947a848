/* A treemap of two levels, as an SVG picture whose names stay text. */
#ifndef BOOTPKG_TOOL_FORMATS_TREEMAP_H
#define BOOTPKG_TOOL_FORMATS_TREEMAP_H

#include "tool/support/memory.h"

enum tile_kind {
    TILE_OWN,
    TILE_SHARED,
    TILE_OTHER,
    TILE_KINDS
};

struct tile;
typedef LIST(struct tile) tile_list;

struct tile {
    const char *name, *amount; /* written on it, as far as they fit */
    const char *tooltip;
    double weight; /* its area is in proportion; a tile of no weight is not drawn */
    enum tile_kind kind;
    tile_list children;
};

struct treemap {
    const char *title, *subtitle;
    const char *legend[TILE_KINDS];
    tile_list groups; /* their children are the leaves */
};

/* Sorts the lists of tiles. */
struct bootpkg_span format_treemap(const struct treemap *treemap);

#endif
