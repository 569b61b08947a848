#include "merkle/constants.h"
#include "merkle/backend.h"

/* Only the fast paths read these. The portable path, which they fall back on, shares nothing. */
_Alignas(64) const uint32_t bootpkg_sha256_round_constants[64] = {ROUND_CONSTANTS};
