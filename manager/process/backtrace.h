/* Where a thread that has stopped is, and the calls that led there. */
#ifndef BOOTPKG_MANAGER_PROCESS_BACKTRACE_H
#define BOOTPKG_MANAGER_PROCESS_BACKTRACE_H

#include "interface/exception.h"
#include "manager/process/place.h"

struct stopped_thread {
    /* The caller sets these. */
    zx_handle_t process;
    const struct layout *layout;
    struct zx_general_registers registers;

    struct place place; /* of the pc */
};

/* Print the frames, innermost first. Returns the text for that one, which lives in `thread`. */
const char *print_backtrace(struct stopped_thread *thread);

#endif
