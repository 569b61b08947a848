#include "interface/userboot.h"
#include "base/fidl.h"

enum {
    MOVED_FILE_SIZE = 8 /* an offset, and a VMO */
};

static zx_handle_t *place_of(struct userboot *given, uint32_t id)
{
    switch (id) {
    case PA_PROC_SELF:
        return &given->process;
    case PA_JOB_DEFAULT:
        return &given->job;
    case PA_VMAR_ROOT:
        return &given->vmar;
    case PA_VMO_VDSO:
        return &given->vdso;
    case PA_ALL_STDIO:
        return &given->log;
    case PA_SYSTEM_RESOURCE:
        return &given->system_resource;
    case PA_VMO_BOOTDATA:
        return &given->zbi;
    case PA_VMO_BOOTFS:
        return &given->bootfs;
    case PA_USER0:
        return &given->posts;
    default:
        return NULL;
    }
}

enum bootpkg_status userboot_take_bootstrap(struct userboot *given, const struct message *message,
                                            struct bootpkg_error *error)
{
    struct processargs args;
    if (!message->bytes.size)
        return BOOTPKG_OK;
    TRY(processargs_read(message->bytes, message->handle_count, &args, error));
    given->args = args.lists[PROCESSARGS_ARGS];
    given->environment = args.lists[PROCESSARGS_ENVIRONMENT];
    for (size_t i = 0; i < message->handle_count; i++) {
        zx_handle_t *place = place_of(given, load32(args.ids, i * sizeof(uint32_t)));
        if (place)
            *place = message->handles[i];
    }
    return BOOTPKG_OK;
}

static void take_files(struct userboot *given, struct bootpkg_fidl *body,
                       const struct message *message)
{
    struct bootpkg_span header = bootpkg_fidl_take(body, FIDL_HEADER_SIZE);
    uint32_t room = (uint32_t)(MAX_MOVED_FILES - given->moved_count);
    struct bootpkg_span files = bootpkg_fidl_vector(body, header, MOVED_FILE_SIZE, room);
    if (!bootpkg_fidl_require(body, files.size / MOVED_FILE_SIZE == message->handle_count,
                              "each file must come with one VMO"))
        return;
    for (size_t i = 0; i < message->handle_count; i++)
        given->moved[given->moved_count++] = (struct bootpkg_moved_file){
            .offset = load32(files, i * MOVED_FILE_SIZE), .vmo = message->handles[i]};
}

enum bootpkg_status userboot_take_post(struct userboot *given, const struct message *message,
                                       struct bootpkg_error *error)
{
    const char *mistake = NULL;
    struct bootpkg_fidl body = {message->bytes, &mistake};
    uint64_t ordinal = load64(bootpkg_fidl_take(&body, FIDL_HEADER_SIZE), FIDL_ORDINAL_AT);
    if (ordinal == USERBOOT_POST_BOOTFS_FILES)
        take_files(given, &body, message);
    if (ordinal == USERBOOT_POST_BOOTFS_VMO &&
        bootpkg_fidl_require(&body, message->handle_count == 1, "the BOOTFS must be one VMO"))
        given->bootfs = message->handles[0];
    if (mistake)
        return FAIL(error, BOOTPKG_MALFORMED, "fuchsia.boot.Userboot: %s", mistake);
    return BOOTPKG_OK;
}
