/* Compressing a ZBI item, through libzstd and liblz4. */
#ifndef BOOTPKG_TOOL_FORMATS_ENCODER_H
#define BOOTPKG_TOOL_FORMATS_ENCODER_H

#include "tool/formats/codec.h"

/* Gets the next bytes of a frame, which last until it returns. */
typedef void frame_sink(void *context, struct bootpkg_span bytes);

/* Make one frame that holds all the pieces. It does not depend on the number of cores. */
void compress_pieces(input_list pieces, struct compression compression, frame_sink *sink,
                     void *context);

#endif
