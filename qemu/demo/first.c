/*
 * A first process that lives in a verified package, as component manager could. Boot the demo with
 * bootpkg.exec=fuchsia-boot:///first#bin/first, and it uses the bootfs VMO that it was handed.
 */
#include "manager/start/image.h"
#include "manager/support/log.h"
#include <bootpkg/bootpkg.h>

static enum bootpkg_status look_around(zx_handle_t bootstrap, struct bootpkg_error *error)
{
    static struct inheritance inheritance;
    static struct image image;
    struct bootpkg_options options = {.verify = BOOTPKG_VERIFY_ALL,
                                      .backends = bootpkg_cpu_backends()};
    TRY(receive_inheritance(bootstrap, &inheritance, error));
    print("I got %zu bootstrap messages, %zu posts and %zu moved files",
          inheritance.bootstrap_count, inheritance.count - inheritance.bootstrap_count,
          inheritance.given.moved_count);
    TRY(open_image(&inheritance, duplicate, options, &image, error));
    print("my bootfs VMO holds %lu blobs, and all are whole",
          bootpkg_get_counts(image.resolver).blobs_hashed);
    return BOOTPKG_OK;
}

int static_pie_main(zx_handle_t bootstrap, const struct elf *vdso)
{
    struct bootpkg_error error;
    (void)vdso;
    if (look_around(bootstrap, &error) == BOOTPKG_OK)
        return 0;
    print("%s", error.message);
    return 1;
}
