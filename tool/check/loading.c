#include "tool/check/loading.h"
#include "interface/elf_runner.h"
#include "tool/support/report.h"

/* Many manifests may name one program. A driver's may each name further files. */
static const struct code *examine_once(struct loading *loading,
                                       const struct bootpkg_component *component, text_list chain)
{
    const char *name = text_from("%s %s %s", HASH(&component->package.hash),
                                 printable(component->runner), printable(component->binary));
    void **sound = map_slot(&loading->sound_programs, bootpkg_text(name));
    if (*sound)
        return *sound;
    size_t findings_before = loading->examiner.findings->list.count;
    struct program program = examine_program(&loading->examiner, component, chain);
    if (loading->examiner.findings->list.count == findings_before &&
        !span_equal(component->runner, DRIVER_RUNNER))
        *sound = (void *)program.binary;

    struct program_use use = {.files = program.files};
    FOR_EACH (url, chain)
        APPEND(use.chain, *url);
    APPEND(loading->uses, use);
    return program.binary;
}

static bool is_test_program(const struct code *binary)
{
    FOR_EACH (library, binary->needed) {
        if (span_equal((*library)->text, TEXT("libruntime.so")))
            return binary->kind == PROGRAM_LINKED;
    }
    return false;
}

static enum bootpkg_status check_arguments_fit(const struct bootpkg_component *component,
                                               enum program_kind kind, struct bootpkg_error *error)
{
    static uint8_t buffer[ZX_CHANNEL_MAX_MSG_BYTES];
    static struct processargs_writer args;
    struct bootpkg_span message;
    if (kind == PROGRAM_LINKED)
        return compose_startup(component, buffer, &message, error);
    return compose_processargs(component, &args, error);
}

bool check_loading(struct loading *loading, const struct bootpkg_component *component,
                   text_list chain)
{
    struct findings *findings = loading->examiner.findings;
    struct bootpkg_error error;
    const struct code *binary = examine_once(loading, component, chain);
    bool is_test =
        binary && is_test_program(binary) && !span_equal(component->runner, DRIVER_RUNNER);
    loading->has_test_program |= is_test;
    if (span_equal(component->runner, ELF_RUNNER)) {
        if (binary && check_arguments_fit(component, binary->kind, &error) != BOOTPKG_OK)
            add_finding(findings, ERROR, "bad-program", chain, "%s", error.message);
        return false;
    }
    if (!component->runner.size) {
        add_finding(findings, ERROR, "no-runner", chain, "the program has no runner");
        return false;
    }
    if (is_test) {
        add_finding(findings, ERROR, "no-runner", chain,
                    "the runner is '%.*s', but only 'elf' starts a program on libruntime.so",
                    SPAN(component->runner));
        return false;
    }
    return true;
}

void check_exec_loading(struct loading *loading, const struct bootpkg_package *package,
                        const char *path, text_list chain)
{
    const struct bootpkg_component component = {
        .package = *package, .runner = ELF_RUNNER, .binary = bootpkg_text(path)};
    struct bootpkg_error error;
    const struct code *binary = examine_once(loading, &component, chain);
    if (!binary || binary->fault)
        return;
    if (check_can_take_over(binary->kind, component.binary, &error) != BOOTPKG_OK)
        add_finding(loading->examiner.findings, ERROR, "bad-program", chain, "%s", error.message);
}

static bool is_opened(const struct program_file *file)
{
    return file->code && file->code->elf.bytes.data;
}

/* 0 if none is for a machine that Fuchsia runs on. */
static uint16_t commonest_machine(const struct loading *loading)
{
    size_t counts[ELF_RISCV + 1] = {0};
    uint16_t most = 0;
    FOR_EACH (use, loading->uses) {
        FOR_EACH (file, use->files) {
            if (!is_opened(file))
                continue;
            uint16_t machine = file->code->elf.machine;
            if (machine != ELF_X64 && machine != ELF_ARM64 && machine != ELF_RISCV)
                continue;
            counts[machine]++;
            if (counts[machine] > counts[most])
                most = machine;
        }
    }
    return most;
}

uint16_t check_machines(const struct loading *loading, uint16_t machine)
{
    const char *whose = machine ? "the kernel is" : "the rest are";
    if (!machine)
        machine = commonest_machine(loading);
    const char *contrast =
        machine ? text_from(", but %s for %s", whose, elf_machine_name(machine)) : "";
    FOR_EACH (use, loading->uses) {
        FOR_EACH (file, use->files) {
            if (is_opened(file) && (!machine || file->code->elf.machine != machine))
                add_finding(loading->examiner.findings, ERROR, "wrong-architecture", use->chain,
                            "%s is for %s%s", file->path, elf_machine_name(file->code->elf.machine),
                            contrast);
        }
    }
    return machine;
}
