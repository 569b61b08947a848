#include "manager/process/program.h"
#include "manager/process/crash.h"
#include "manager/process/hang.h"
#include "manager/support/log.h"

void print_resolved(struct bootpkg_span url, const struct bootpkg_package *package)
{
    print("manager: resolved %.*s %s", SPAN(url),
          package->is_packaged ? HASH(&package->hash) : "(unpackaged: its namespace is /boot)");
}

static void close_starting_handles(struct program *program)
{
    close_handle(&program->bootstrap);
    close_handle(&program->bootstrap_peer);
    close_handle(&program->loaded.root_vmar);
    close_handle(&program->loaded.loaded_vmar);
    close_handle(&program->loaded.stack);
    close_handle(&program->loaded.executable);
}

void close_program(struct program *program)
{
    if (program->job)
        zx_task_kill(program->job);
    close_starting_handles(program);
    close_output(&program->output);
    close_connections(&program->client);
    close_watch(&program->process);
    close_watch(&program->exceptions);
    close_handle(&program->thread);
    close_handle(&program->job);
}

void report_stuck(struct program *program)
{
    struct bootpkg_error where;
    close_watch(&program->output.watch); /* what a flood has left would take seconds to print */
    close_output(&program->output);
    print("manager: %.*s is still running", SPAN(program->name));
    report_hang(program->process.handle, program->thread, &program->layout, &where);
    close_program(program);
    print("manager: %.*s has failed", SPAN(program->name));
    report_failure(program->url, "%s%s",
                   is_time_up() ? "it was still running at the time limit"
                                : "it waits for something that will never come",
                   where.message);
}

static int64_t exit_code_of(zx_handle_t process)
{
    struct zx_info_process info = {.exit_code = -1};
    if (get_object_info(process, ZX_INFO_PROCESS, &info, sizeof info) != ZX_OK)
        get_object_info(process, ZX_INFO_PROCESS_2021, &info, sizeof info);
    return info.exit_code;
}

/* False if there is nothing wrong with the way that it ended. */
static bool explain_end(const struct program *program, struct bootpkg_error *cause)
{
    int64_t code = exit_code_of(program->process.handle);
    if (program->crash.message[0])
        *cause = program->crash;
    else if (code == ZX_TASK_RETCODE_VDSO_KILL)
        bootpkg_error_set(cause, "the vDSO killed it, as for a bad pointer");
    else if (code == ZX_TASK_RETCODE_OOM_KILL)
        bootpkg_error_set(cause, "it was killed for lack of memory");
    else if (code != (int)code)
        bootpkg_error_set(cause, "it exited with 0x%lx", (uint64_t)code);
    else
        bootpkg_error_set(cause, "it exited with %d", (int)code);
    return code || program->crash.message[0];
}

static void on_terminated(struct watch *watch)
{
    struct program *program = MEMBER_OWNER(watch, struct program, process);
    const struct client *client = &program->client;
    struct bootpkg_error cause;
    bool has_failed = explain_end(program, &cause);
    bool succeeded = !has_failed && !client->damage.message[0];
    close_program(program);
    print("manager: %.*s %s", SPAN(program->name), succeeded ? "exited with 0" : "has failed");
    if (client->damage.message[0])
        report_failure(program->url, "%s", client->damage.message);
    else if (has_failed && client->last_refusal.message[0])
        report_failure(program->url, "%s; it had been refused %s", cause.message,
                       client->last_refusal.message);
    else if (has_failed)
        report_failure(program->url, "%s", cause.message);
    else
        report_success(program->url);
    if (program->on_end)
        program->on_end(program, succeeded);
}

static void on_exception(struct watch *watch)
{
    struct program *program = MEMBER_OWNER(watch, struct program, exceptions);
    struct message message;
    if (read_message(watch->handle, &message) != ZX_OK)
        return;
    drain_output(&program->output);
    if (!program->crash.message[0]) {
        print("manager: %.*s has crashed", SPAN(program->name));
        report_crash(message.handles[0], &program->layout, &program->crash);
    }
    zx_task_kill(program->job);
    close_handles(message.handles, message.handle_count);
}

enum bootpkg_status create_job(struct program *program, struct bootpkg_error *error)
{
    zx_handle_t exceptions;
    TRY_CALL(error, zx_job_create, program->host->job, 0, &program->job);
    TRY_CALL(error, zx_task_create_exception_channel, program->job, 0, &exceptions);
    return start_watch(&program->exceptions, exceptions, ZX_CHANNEL_READABLE, on_exception, error);
}

enum bootpkg_status send_processargs(struct program *program, struct processargs_writer *args,
                                     struct bootpkg_error *error)
{
    zx_status_t status = write_message(program->bootstrap, processargs_finish(args), args->handles,
                                       args->handle_count);
    return from_zircon(status, "zx_channel_write", error);
}

static enum bootpkg_status greet_interpreter(struct program *program,
                                             const struct bootpkg_node *root,
                                             struct bootpkg_span path, struct bootpkg_error *error)
{
    static struct processargs_writer args;
    struct bootpkg_connection connection;
    zx_handle_t loader, log = 0;
    bootpkg_connect_loader(&connection, root);
    TRY(connect_client(&program->client, &connection, &loader, error));
    zx_debuglog_create(0, 0, &log);
    processargs_begin(&args);
    processargs_add_string(&args, PROCESSARGS_ARGS, NO_SPAN, path);
    processargs_add_handle(&args, PA_VMO_EXECUTABLE, duplicate(program->loaded.executable));
    processargs_add_handle(&args, PA_ALL_STDIO, log);
    processargs_add_handle(&args, PA_PROC_SELF, duplicate(program->process.handle));
    processargs_add_handle(&args, PA_VMAR_ROOT, duplicate(program->loaded.root_vmar));
    processargs_add_handle(&args, PA_VMAR_LOADED, duplicate(program->loaded.loaded_vmar));
    processargs_add_handle(&args, PA_THREAD_SELF, duplicate(program->thread));
    processargs_add_handle(&args, PA_LDSVC_LOADER, loader);
    return send_processargs(program, &args, error);
}

enum bootpkg_status create_process(struct program *program, const struct bootpkg_node *root,
                                   struct bootpkg_span path, const struct bootpkg_node *file,
                                   struct bootpkg_error *error)
{
    static const char thread_name[] = "initial-thread";
    zx_handle_t process;
    TRY_CALL(error, zx_process_create, program->job, (const char *)program->name.data,
             program->name.size, 0, &process, &program->loaded.root_vmar);
    TRY(start_watch(&program->process, process, ZX_PROCESS_TERMINATED, on_terminated, error));
    TRY_CALL(error, zx_thread_create, process, thread_name, sizeof thread_name - 1, 0,
             &program->thread);
    TRY_CALL(error, zx_channel_create, 0, &program->bootstrap, &program->bootstrap_peer);
    TRY(load_program(program->host, root, path, file, &program->layout, &program->loaded, error));
    if (program->layout.kind == PROGRAM_INTERPRETED)
        return greet_interpreter(program, root, path, error);
    return BOOTPKG_OK;
}

enum bootpkg_status start_process(struct program *program, struct bootpkg_error *error)
{
    const struct layout *layout = &program->layout;
    print("manager: starting %.*s", SPAN(program->name));
    zx_status_t status = zx_process_start(program->process.handle, program->thread, layout->entry,
                                          initial_stack_pointer(layout->stack_top),
                                          program->bootstrap_peer, layout->vdso);
    program->bootstrap_peer = 0;
    close_starting_handles(program);
    return from_zircon(status, "zx_process_start", error);
}
