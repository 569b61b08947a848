#include "manager/process/exec.h"
#include "interface/elf_runner.h"
#include "linker/loadable.h"
#include "manager/process/program.h"
#include "manager/support/log.h"
#include <bootpkg/bootpkg.h>

static struct bootpkg_span path_in(struct bootpkg_span url)
{
    span_split(&url, '#');
    return url;
}

static zx_info_handle_basic_t facts_of(zx_handle_t handle)
{
    zx_info_handle_basic_t facts = {0};
    get_object_info(handle, ZX_INFO_HANDLE_BASIC, &facts, sizeof facts);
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
    if (facts.type == ZX_OBJ_TYPE_VMAR) {
        bool is_root = facts.koid == facts_of(given->vmar).koid;
        return duplicate(is_root ? program->loaded.root_vmar : program->loaded.loaded_vmar);
    }
    return handle == given->posts ? posts : handle;
}

static enum bootpkg_status forward(zx_handle_t channel, const struct message *message,
                                   struct bootpkg_error *error)
{
    zx_status_t status =
        write_message(channel, message->bytes, message->handles, message->handle_count);
    return from_zircon(status, "zx_channel_write", error);
}

static void copy_list(struct processargs_writer *writer, const struct processargs *from,
                      enum processargs_list list)
{
    for (struct bootpkg_span rest = from->lists[list]; rest.size;)
        processargs_add_string(writer, list, NO_SPAN, span_split(&rest, 0));
}

/* Send userboot's processargs with other arguments: the program's path, and then "ARG+ARG". */
static enum bootpkg_status forward_with_arguments(struct program *program,
                                                  const struct message *message,
                                                  struct bootpkg_span arguments,
                                                  struct bootpkg_error *error)
{
    static struct processargs_writer writer;
    struct processargs given;
    TRY(processargs_read(message->bytes, message->handle_count, &given, error));
    processargs_begin(&writer);
    processargs_add_string(&writer, PROCESSARGS_ARGS, NO_SPAN, path_in(program->url));
    while (arguments.size)
        processargs_add_string(&writer, PROCESSARGS_ARGS, NO_SPAN, span_split(&arguments, '+'));
    copy_list(&writer, &given, PROCESSARGS_ENVIRONMENT);
    copy_list(&writer, &given, PROCESSARGS_NAMES);
    TRY(processargs_check_size(&writer, error));
    for (size_t i = 0; i < message->handle_count; i++)
        processargs_add_handle(&writer, load32(given.ids, i * sizeof(uint32_t)),
                               message->handles[i]);
    return send_processargs(program, &writer, error);
}

static enum bootpkg_status hand_over(struct program *program, struct inheritance *inheritance,
                                     struct bootpkg_span arguments, struct bootpkg_error *error)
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
        if (arguments.data && message->bytes.size)
            TRY(forward_with_arguments(program, message, arguments, error));
        else
            TRY(forward(program->bootstrap, message, error));
    }
    return BOOTPKG_OK;
}

static enum bootpkg_status launch(struct program *program, struct inheritance *inheritance,
                                  struct bootpkg_span arguments, struct bootpkg_error *error)
{
    struct bootpkg_package package;
    struct bootpkg_node file;
    struct bootpkg_span path = path_in(program->url);
    TRY(resolve_exec_url(program->host->resolver, program->url, &package, &file, error));
    print_resolved(program->url, &package);

    program->name = span_after(path, bootpkg_span_past_last(path, '/'));
    TRY(create_job(program, error));
    TRY(create_process(program, &package.root, path, &file, error));
    TRY(check_can_take_over(program->layout.kind, path, error));
    TRY(hand_over(program, inheritance, arguments, error));
    return start_process(program, error);
}

/* An interpreter's only connections are to the loader service. */
static bool is_done_with_loader(const struct program *program)
{
    return program->layout.kind == PROGRAM_INTERPRETED && !program->client.connections;
}

void exec_program(const struct host *host, struct image *image, struct inheritance *inheritance,
                  struct bootpkg_span url, struct bootpkg_span arguments)
{
    static struct program program;
    struct bootpkg_error error;
    program = (struct program){.host = host, .url = url};
    if (launch(&program, inheritance, arguments, &error) != BOOTPKG_OK) {
        report_failure(url, "%s", error.message);
        return;
    }
    while (is_running(&program) && dispatch_event(PATIENCE)) {
        /* The snapshot would keep a second copy of each page that component manager moves. */
        if (image->resolver && is_done_with_loader(&program)) {
            program.layout.module_count = 0;
            close_image(image);
        }
    }
    if (is_running(&program))
        report_stuck(&program);
}
