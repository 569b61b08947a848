#ifndef BOOTPKG_TOOL_FORMATS_SHA256_H
#define BOOTPKG_TOOL_FORMATS_SHA256_H

#include "base/span.h"

/* The plain digest of a short message, which is not a Merkle root. */
struct bootpkg_span sha256(struct bootpkg_span message);

#endif
