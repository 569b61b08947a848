/* Tries every way that it knows to see or change what is not its own. Exits with 1 if one works. */
#include "qemu/runtime/runtime.h"

static bool is_refused(const char *attempt, const char *subject, zx_status_t status)
{
    print("%s %s: %s", attempt, subject, status_text(status));
    return status != ZX_OK;
}

int main(int argc, char **argv)
{
    zx_handle_t handle;
    bool is_contained = true;
    for (int i = 1; i < argc; i++)
        is_contained &= is_refused("reading", argv[i], open_path(argv[i], IO_READ_BYTES, &handle));
    is_contained &= is_refused("writing to", argv[0], open_path(argv[0], IO_WRITE_BYTES, &handle));
    is_contained &= is_refused("asking for", "the package resolver",
                               connect_protocol("fuchsia.pkg.PackageResolver", &handle));
    print("%s", is_contained ? "all that I can see is my own package" : "I got out");
    return !is_contained;
}
