/* Sizes drawn so that what is big stands out. */
#ifndef BOOTPKG_TOOL_COMMANDS_SIZE_CHARTS_H
#define BOOTPKG_TOOL_COMMANDS_SIZE_CHARTS_H

#include "tool/image/sizes.h"

/* For a terminal: all packages, and then the largest files. */
void print_size_bars(const struct sizes *sizes);

/* An SVG treemap of the packages and their blobs. */
struct bootpkg_span format_size_map(const struct sizes *sizes, const char *title);

#endif
