#include "manager/exec.h"
#include "manager/first_program.h"
#include "manager/program.h"
#include "manager/verdict.h"
#include <bootpkg/bootpkg.h>

static zx_info_handle_basic_t facts_of(zx_handle_t handle)
{
    zx_info_handle_basic_t facts = {0};
    zx_object_get_info(handle, ZX_INFO_HANDLE_BASIC, &facts, sizeof facts, NULL, NULL);
    return facts;
}

/* What the program gets in place of a handle that the manager got. Some messages have no ids. */
static zx_handle_t counterpart(const struct program *program, const struct userboot *given,
                               zx_handle_t posts, zx_handle_t handle)
{
    zx_info_handle_basic_t facts = facts_of(handle);
    if (facts.type == ZX_OBJ_TYPE_PROCESS)
        return duplicate(program->process.handle);
    if (facts.type == ZX_OBJ_TYPE_THREAD)
        return duplicate(program->thread);
    if (facts.type == ZX_OBJ_TYPE_VMAR)
        return duplicate(facts.koid == facts_of(given->vmar).koid ? program->loaded.root_vmar
                                                                  : program->loaded.loaded_vmar);
    return handle == given->posts ? posts : handle;
}

static enum bootpkg_status forward(zx_handle_t channel, const struct message *message,
                                   struct bootpkg_error *error)
{
    TRY_CALL(error, zx_channel_write, channel, 0, message->bytes.data,
             (uint32_t)message->bytes.size, message->handles, message->handle_count);
    return BOOTPKG_OK;
}

static enum bootpkg_status hand_over(struct program *program, struct inheritance *inheritance,
                                     struct bootpkg_error *error)
{
    zx_handle_t poster, posts;
    TRY_CALL(error, zx_channel_create, 0, &poster, &posts);
    for (size_t i = inheritance->bootstrap_count; i < inheritance->count; i++)
        TRY(forward(poster, &inheritance->messages[i], error));
    zx_handle_close(poster);

    for (size_t i = 0; i < inheritance->bootstrap_count; i++) {
        struct message *message = &inheritance->messages[i];
        /* An interpreter's message takes the place of the one that has only handles. */
        if (!message->bytes.size && program->layout.kind == PROGRAM_INTERPRETED)
            continue;
        for (size_t j = 0; j < message->handle_count; j++)
            message->handles[j] =
                counterpart(program, &inheritance->given, posts, message->handles[j]);
        TRY(forward(program->bootstrap, message, error));
    }
    return BOOTPKG_OK;
}

static enum bootpkg_status launch(struct program *program, struct inheritance *inheritance,
                                  struct bootpkg_error *error)
{
    struct bootpkg_package package;
    struct bootpkg_node file;
    struct bootpkg_span path = program->url;
    span_split(&path, '#');
    enum bootpkg_status status =
        bootpkg_resolve_file(program->host->resolver, NULL, program->url, &package, &file, error);
    if (status != BOOTPKG_OK)
        return BLAME(error, status, "%s", bootpkg_resolver_error_name(status));
    print_resolved(program->url, &package);

    program->name = span_after(path, bootpkg_span_past_last(path, '/'));
    TRY(create_job(program, error));
    TRY(create_process(program, &package.root, path, &file, error));
    TRY(check_first_program(program->layout.kind, path, error));
    TRY(hand_over(program, inheritance, error));
    return start_process(program, error);
}

void exec_program(const struct host *host, struct image *image, struct inheritance *inheritance,
                  struct bootpkg_span url)
{
    static struct program program;
    struct bootpkg_error error;
    program = (struct program){.host = host, .url = url};
    if (launch(&program, inheritance, &error) != BOOTPKG_OK) {
        report_failure(url, "%s", error.message);
        return;
    }
    while (is_running(&program) && dispatch_event(PATIENCE)) {
        /* The snapshot would keep a second copy of each page that component manager moves. */
        if (image->resolver && program.layout.kind == PROGRAM_INTERPRETED &&
            !program.client.connections) {
            program.layout.module_count = 0;
            close_image(image);
        }
    }
    if (is_running(&program))
        report_stuck(&program);
}
