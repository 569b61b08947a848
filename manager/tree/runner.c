#include "manager/tree/runner.h"
#include "interface/elf_runner.h"
#include "manager/tree/config.h"

enum {
    NAMESPACE_NAME_INDEX = 0, /* as compose_processargs() has it */
    STANDARD_OUTPUT = 1,
    STANDARD_ERROR = 2
};

static enum bootpkg_status connect_namespace(struct runner *runner, zx_handle_t *directory,
                                             struct bootpkg_error *error)
{
    struct bootpkg_connection connection;
    bootpkg_connect_directory(&connection, &runner->component.package.root);
    return connect_client(&runner->program.client, &connection, directory, error);
}

static enum bootpkg_status greet_runtime(struct runner *runner, struct bootpkg_error *error)
{
    static uint8_t buffer[ZX_CHANNEL_MAX_MSG_BYTES];
    struct bootpkg_span message;
    zx_handle_t directory;
    TRY(compose_startup(&runner->component, buffer, &message, error));
    TRY(connect_namespace(runner, &directory, error));
    zx_status_t status = write_message(runner->program.bootstrap, message, &directory, 1);
    TRY(from_zircon(status, "zx_channel_write", error));
    return serve_requests(runner, error);
}

static enum bootpkg_status add_handles(struct runner *runner, struct processargs_writer *args,
                                       struct bootpkg_error *error)
{
    struct program *program = &runner->program;
    zx_handle_t handle;
    TRY(connect_namespace(runner, &handle, error));
    processargs_add_handle(args, PA_ID(PA_NS_DIR, NAMESPACE_NAME_INDEX), handle);
    TRY(open_output(&program->output, program->name, &handle, error));
    processargs_add_handle(args, PA_ID(PA_FD, STANDARD_OUTPUT), handle);
    processargs_add_handle(args, PA_ID(PA_FD, STANDARD_ERROR), duplicate(handle));
    if (runner->component.config_path.data) {
        TRY(make_config_vmo(&runner->config, &handle, error));
        processargs_add_handle(args, PA_VMO_COMPONENT_CONFIG, handle);
    }
    processargs_add_handle(args, PA_PROC_SELF, duplicate(program->process.handle));
    processargs_add_handle(args, PA_THREAD_SELF, duplicate(program->thread));
    processargs_add_handle(args, PA_JOB_DEFAULT, duplicate(program->job));
    processargs_add_handle(args, PA_VMAR_ROOT, duplicate(program->loaded.root_vmar));
    processargs_add_handle(args, PA_VMO_VDSO, duplicate(program->host->vdso_vmo));
    processargs_add_handle(args, PA_VMO_STACK, duplicate(program->loaded.stack));
    if (program->layout.kind == PROGRAM_SELF_LINKING)
        processargs_add_handle(args, PA_VMAR_LOADED, duplicate(program->loaded.loaded_vmar));
    return BOOTPKG_OK;
}

static enum bootpkg_status greet_as_fuchsia_does(struct runner *runner, struct bootpkg_error *error)
{
    static struct processargs_writer args;
    TRY(compose_processargs(&runner->component, &args, error));
    enum bootpkg_status status = add_handles(runner, &args, error);
    if (status == BOOTPKG_OK)
        return send_processargs(&runner->program, &args, error);
    close_handles(args.handles, args.handle_count);
    return status;
}

static zx_status_t deny(zx_handle_t job, uint32_t condition)
{
    struct zx_policy policy = {.condition = condition, .action = ZX_POL_ACTION_DENY};
    return zx_job_set_policy(job, ZX_JOB_POL_RELATIVE, ZX_JOB_POL_BASIC, &policy, 1);
}

/* So that all the code that it maps was verified. The Zircon of 2021 refuses today's number. */
static enum bootpkg_status forbid_new_code(zx_handle_t job, struct bootpkg_error *error)
{
    zx_status_t status = deny(job, ZX_POL_AMBIENT_MARK_VMO_EXEC);
    if (status == ZX_ERR_INVALID_ARGS)
        status = deny(job, ZX_POL_AMBIENT_MARK_VMO_EXEC_2021);
    return from_zircon(status, "zx_job_set_policy", error);
}

enum bootpkg_status run_component(struct runner *runner, struct bootpkg_error *error)
{
    const struct bootpkg_component *component = &runner->component;
    struct program *program = &runner->program;
    struct bootpkg_node file;
    TRY(check_runnable(component, error));
    TRY(bootpkg_lookup(&component->package.root, component->binary,
                       BOOTPKG_LOOKUP_FILE | BOOTPKG_LOOKUP_EXECUTE, &file, error));
    TRY(create_job(program, error));
    TRY(forbid_new_code(program->job, error));
    TRY(create_process(program, &component->package.root, component->binary, &file, error));
    if (program->layout.kind == PROGRAM_LINKED)
        TRY(greet_runtime(runner, error));
    else
        TRY(greet_as_fuchsia_does(runner, error));
    return start_process(program, error);
}

void close_runner(struct runner *runner)
{
    close_program(&runner->program);
    close_watch(&runner->requests);
}
