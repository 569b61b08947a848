#include "qemu/runtime/runtime.h"

const char *status_text(zx_status_t status)
{
    static char number[32];
    switch (status) {
    case ZX_OK:
        return "ok";
    case ZX_ERR_NOT_FOUND:
        return "not found";
    case ZX_ERR_INVALID_ARGS:
        return "invalid arguments";
    case ZX_ERR_ACCESS_DENIED:
        return "access denied";
    case ZX_ERR_IO_DATA_INTEGRITY:
        return "damaged data";
    case ZX_ERR_NOT_FILE:
        return "not a file";
    case ZX_ERR_WRONG_TYPE:
        return "wrong type";
    case ZX_ERR_OUT_OF_RANGE:
        return "out of range";
    case ZX_ERR_BUFFER_TOO_SMALL:
        return "buffer too small";
    default:
        bootpkg_format(number, sizeof number, "status %d", status);
        return number;
    }
}
