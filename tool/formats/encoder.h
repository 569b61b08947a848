/* Compressing a ZBI item, through libzstd and liblz4. */
#ifndef BOOTPKG_TOOL_FORMATS_ENCODER_H
#define BOOTPKG_TOOL_FORMATS_ENCODER_H

#include "tool/formats/codec.h"

/* One frame that holds all the pieces. The result does not depend on the number of cores. */
struct bootpkg_span compress_pieces(input_list pieces, struct compression compression);

#endif
