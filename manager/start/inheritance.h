/* What a static PIE with no C library starts with, when userboot starts it. */
#ifndef BOOTPKG_MANAGER_START_INHERITANCE_H
#define BOOTPKG_MANAGER_START_INHERITANCE_H

#include "linker/elf.h"
#include "manager/support/system.h"

/* The program defines this. It is called once the vDSO is bound, and returns the exit code. */
int static_pie_main(zx_handle_t bootstrap, const struct elf *vdso);

/* All that userboot sent: as it came, and as it is understood. */
struct inheritance {
    struct userboot given;
    zx_handle_t vmex; /* the right to make a VMO executable */
    struct bootpkg_span zbi;

    size_t bootstrap_count, count; /* the messages of fuchsia.boot.Userboot follow */
    struct message messages[16];
    size_t bytes_used;
    uint8_t bytes[2 * ZX_CHANNEL_MAX_MSG_BYTES];
};

/* `inheritance` starts as zeros. On success it has a job, a VMAR, a vDSO, a BOOTFS and a ZBI. */
BOOTPKG_MUST_USE enum bootpkg_status receive_inheritance(zx_handle_t bootstrap,
                                                         struct inheritance *inheritance,
                                                         struct bootpkg_error *error);

#endif
