/* Reading userboot's two channels. */
#include "manager/start/inheritance.h"
#include "boot/zbi.h"

typedef enum bootpkg_status take_fn(struct userboot *given, const struct message *message,
                                    struct bootpkg_error *error);

/* Read until the channel is closed, or until it is empty at `deadline`. */
static enum bootpkg_status receive_all(zx_handle_t channel, zx_time_t deadline, take_fn *take,
                                       struct inheritance *inheritance, struct bootpkg_error *error)
{
    struct message message;
    zx_signals_t pending;
    while (zx_object_wait_one(channel, ZX_CHANNEL_READABLE | ZX_CHANNEL_PEER_CLOSED, deadline,
                              &pending) == ZX_OK &&
           read_message(channel, &message) == ZX_OK) {
        if (inheritance->count == COUNT_OF(inheritance->messages) ||
            message.bytes.size > sizeof inheritance->bytes - inheritance->bytes_used)
            return FAIL(error, BOOTPKG_OVER_LIMIT, "it sent over 16 messages, or over 128 KiB");
        message.bytes.data = memcpy(inheritance->bytes + inheritance->bytes_used,
                                    message.bytes.data, message.bytes.size);
        inheritance->bytes_used += message.bytes.size;
        inheritance->messages[inheritance->count++] = message;
        TRY(take(&inheritance->given, &message, error));
    }
    return BOOTPKG_OK;
}

static bool make_vmex(zx_handle_t resource, zx_handle_t *vmex)
{
    return zx_resource_create(resource, ZX_RSRC_KIND_SYSTEM, ZX_RSRC_SYSTEM_VMEX_BASE, 1, NULL, 0,
                              vmex) == ZX_OK;
}

/* The newest userboot posts the ZBI and the resources with no ids. Know them by what they do. */
static void search_posts(struct inheritance *inheritance)
{
    for (size_t i = inheritance->bootstrap_count; i < inheritance->count; i++) {
        const struct message *message = &inheritance->messages[i];
        if (load64(message->bytes, 8) != USERBOOT_POST_BOOT_HANDLES)
            continue;
        for (size_t j = 0; j < message->handle_count; j++) {
            uint32_t type;
            if (!inheritance->vmex)
                make_vmex(message->handles[j], &inheritance->vmex);
            if (!inheritance->given.zbi &&
                zx_vmo_read(message->handles[j], &type, ZBI_TYPE, sizeof type) == ZX_OK &&
                type == ZBI_TYPE_CONTAINER)
                inheritance->given.zbi = message->handles[j];
        }
    }
}

enum bootpkg_status receive_inheritance(zx_handle_t bootstrap, struct inheritance *inheritance,
                                        struct bootpkg_error *error)
{
    const struct userboot *given = &inheritance->given;
    /* The bootstrap messages are written before the start, but the posts race with it. */
    TRY(receive_all(bootstrap, 0, userboot_take_bootstrap, inheritance, error));
    inheritance->bootstrap_count = inheritance->count;
    if (given->posts)
        TRY(receive_all(given->posts, ZX_TIME_INFINITE, userboot_take_post, inheritance, error));
    if (given->system_resource)
        make_vmex(given->system_resource, &inheritance->vmex);
    search_posts(inheritance);

    const char *missing = !given->vmar     ? "root VMAR"
                          : !given->job    ? "job"
                          : !given->vdso   ? "vDSO"
                          : !given->bootfs ? "bootfs VMO"
                          : !given->zbi    ? "ZBI"
                                           : NULL;
    if (missing)
        return FAIL(error, BOOTPKG_NOT_FOUND, "it passed no %s", missing);
    TRY(bootpkg_vmo_map(given->vmar, given->zbi, &inheritance->zbi, error));
    /* Today's options come in it alone, and without them a weaker boot could pass. */
    return bootpkg_zbi_open(inheritance->zbi, &(struct bootpkg_zbi){0}, error);
}
