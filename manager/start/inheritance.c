/* Reading userboot's two channels. */
#include "manager/start/inheritance.h"
#include "base/fidl.h"
#include "boot/zbi.h"

enum {
    NO_WAITING = 0 /* a deadline that has passed */
};

typedef enum bootpkg_status take_fn(struct userboot *given, const struct message *message,
                                    struct bootpkg_error *error);

/* Copy a message, and point it at the copy of its bytes. */
static enum bootpkg_status keep(struct inheritance *inheritance, struct message *message,
                                struct bootpkg_error *error)
{
    if (inheritance->count == COUNT_OF(inheritance->messages) ||
        message->bytes.size > sizeof inheritance->bytes - inheritance->bytes_used)
        return FAIL(error, BOOTPKG_OVER_LIMIT, "it sent over 16 messages, or over 128 KiB");
    uint8_t *copy = inheritance->bytes + inheritance->bytes_used;
    memcpy(copy, message->bytes.data, message->bytes.size);
    message->bytes.data = copy;
    inheritance->bytes_used += message->bytes.size;
    inheritance->messages[inheritance->count++] = *message;
    return BOOTPKG_OK;
}

/* Read until the channel is closed, or until it is empty at `deadline`. */
static enum bootpkg_status receive_all(zx_handle_t channel, zx_time_t deadline, take_fn *take,
                                       struct inheritance *inheritance, struct bootpkg_error *error)
{
    struct message message;
    zx_signals_t wanted = ZX_CHANNEL_READABLE | ZX_CHANNEL_PEER_CLOSED, pending;
    while (zx_object_wait_one(channel, wanted, deadline, &pending) == ZX_OK) {
        if (read_message(channel, &message) != ZX_OK)
            break;
        TRY(keep(inheritance, &message, error));
        TRY(take(&inheritance->given, &message, error));
    }
    return BOOTPKG_OK;
}

/* Leaves `*vmex` as it is, unless `resource` is one that can make it. */
static void make_vmex(zx_handle_t resource, zx_handle_t *vmex)
{
    zx_resource_create(resource, ZX_RSRC_KIND_SYSTEM, ZX_RSRC_SYSTEM_VMEX_BASE, 1, NULL, 0, vmex);
}

static bool is_zbi(zx_handle_t handle)
{
    uint32_t type;
    return zx_vmo_read(handle, &type, ZBI_TYPE, sizeof type) == ZX_OK && type == ZBI_TYPE_CONTAINER;
}

/* The newest userboot posts the ZBI and the resources with no ids. Know them by what they do. */
static void search_posts(struct inheritance *inheritance)
{
    for (size_t i = inheritance->bootstrap_count; i < inheritance->count; i++) {
        const struct message *message = &inheritance->messages[i];
        if (load64(message->bytes, FIDL_ORDINAL_AT) != USERBOOT_POST_BOOT_HANDLES)
            continue;
        for (size_t j = 0; j < message->handle_count; j++) {
            if (!inheritance->vmex)
                make_vmex(message->handles[j], &inheritance->vmex);
            if (!inheritance->given.zbi && is_zbi(message->handles[j]))
                inheritance->given.zbi = message->handles[j];
        }
    }
}

/* Null if all that is needed came. */
static const char *what_is_missing(const struct userboot *given)
{
    if (!given->vmar)
        return "root VMAR";
    if (!given->job)
        return "job";
    if (!given->vdso)
        return "vDSO";
    if (!given->bootfs)
        return "bootfs VMO";
    if (!given->zbi)
        return "ZBI";
    return NULL;
}

enum bootpkg_status receive_inheritance(zx_handle_t bootstrap, struct inheritance *inheritance,
                                        struct bootpkg_error *error)
{
    const struct userboot *given = &inheritance->given;
    /* The bootstrap messages are written before the start, but the posts race with it. */
    TRY(receive_all(bootstrap, NO_WAITING, userboot_take_bootstrap, inheritance, error));
    inheritance->bootstrap_count = inheritance->count;
    if (given->posts)
        TRY(receive_all(given->posts, ZX_TIME_INFINITE, userboot_take_post, inheritance, error));
    if (given->system_resource)
        make_vmex(given->system_resource, &inheritance->vmex);
    search_posts(inheritance);

    const char *missing = what_is_missing(given);
    if (missing)
        return FAIL(error, BOOTPKG_NOT_FOUND, "it passed no %s", missing);
    TRY(bootpkg_vmo_map(given->vmar, given->zbi, &inheritance->zbi, error));
    /* Today's options come in it alone, and without them a weaker boot could pass. */
    return bootpkg_zbi_open(inheritance->zbi, &(struct bootpkg_zbi){0}, error);
}
