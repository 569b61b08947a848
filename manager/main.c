/* From the bootfs VMO and the command line to the verdict. */
#include "base/options.h"
#include "manager/manager.h"
#include "merkle/names.h"

struct settings {
    struct bootpkg_options options;
    struct bootpkg_span root_url;
    bool runs_programs;
};

struct bootpkg_resolver *resolver;
zx_handle_t own_vmar;

static char first_failure[900];
static size_t failure_count;

void report_failure(struct bootpkg_span url, const char *format, ...)
{
    char cause[sizeof first_failure];
    va_list arguments;
    va_start(arguments, format);
    bootpkg_format_list(cause, sizeof cause, format, arguments);
    va_end(arguments);
    print("manager: FAILED %.*s: %s", SPAN(url), cause);
    if (failure_count++ == 0)
        bootpkg_format(first_failure, sizeof first_failure, "%.*s: %s", SPAN(url), cause);
}

void give_up(const char *format, ...)
{
    char reason[sizeof first_failure + 64];
    va_list arguments;
    va_start(arguments, format);
    harness_finish(reason, bootpkg_format_list(reason, sizeof reason, format, arguments));
    va_end(arguments);
    zx_process_exit(1);
}

uint64_t microseconds(void)
{
    struct system_info info = {.ticks_per_second = 1};
    harness_info(&info);
    return info.ticks / info.ticks_per_second * 1000000 +
           info.ticks % info.ticks_per_second * 1000000 / info.ticks_per_second;
}

static unsigned choice(struct bootpkg_span cmdline, const char *key, const char *const *names)
{
    struct bootpkg_span value = cmdline_value(cmdline, bootpkg_text(key));
    char known[64] = "";
    for (size_t i = 0, size = 0; names[i]; i++) {
        if (!value.data || span_equal(value, bootpkg_text(names[i])))
            return (unsigned)i;
        size += bootpkg_format(known + size, sizeof known - size, i ? ", %s" : "%s", names[i]);
    }
    give_up("%s%.*s is not one of: %s", key, SPAN(value), known);
}

static uint32_t choose_backends(struct bootpkg_span forced_name)
{
    uint32_t offered = bootpkg_cpu_backends(), working = test_backends(offered);
    uint32_t forced = bootpkg_backend_named(forced_name, working);
    if (forced_name.data && !forced)
        give_up("bootpkg.hash=%.*s: %s", SPAN(forced_name),
                bootpkg_backend_named(forced_name, offered) ? "it failed its self-test"
                                                            : "this CPU has no such back end");
    if (!(working & BOOTPKG_BACKEND_PORTABLE))
        give_up("the portable hash failed its self-test");
    return forced ? bootpkg_only_backend(working, forced) : working;
}

static struct settings read_settings(struct bootpkg_span cmdline)
{
    struct settings settings = {
        .options.verify =
            (enum bootpkg_verify)choice(cmdline, "bootpkg.verify=", verify_policy_names),
        .options.urls = (enum bootpkg_urls)choice(cmdline, "bootpkg.urls=", url_policy_names),
        .root_url = cmdline_value(cmdline, TEXT("bootpkg.root=")),
        .runs_programs = choice(cmdline, "bootpkg.start=", start_mode_names) == 0,
    };
    settings.root_url = settings.root_url.data ? settings.root_url : TEXT(DEFAULT_ROOT_URL);
    settings.options.backends = choose_backends(cmdline_value(cmdline, TEXT("bootpkg.hash=")));
    zx_cprng_draw(settings.options.context_key, sizeof settings.options.context_key);
    return settings;
}

static enum bootpkg_status open_bootfs(zx_handle_t vmo, struct bootpkg_options *options,
                                       struct bootpkg_error *error)
{
    struct bootpkg_span bootfs;
    zx_handle_t memory;
    zx_vaddr_t workspace;
    TRY(from_zircon(zx_vmo_replace_as_executable(vmo, 0, &options->bootfs_vmo), error));
    TRY(bootpkg_vmo_map(own_vmar, options->bootfs_vmo, &bootfs, error));
    size_t size = bootpkg_workspace_size(bootfs) + min_size(bootfs.size / 16, 1 << 20);
    TRY(from_zircon(zx_vmo_create(size, 0, &memory), error));
    TRY(from_zircon(
        zx_vmar_map(own_vmar, ZX_VM_PERM_READ | ZX_VM_PERM_WRITE, 0, memory, 0, size, &workspace),
        error));
    return bootpkg_open(bootfs, options, (void *)workspace, size, &resolver, error);
}

_Noreturn void manager_main(zx_handle_t mailbox);

void manager_main(zx_handle_t mailbox)
{
    static struct boot_message boot;
    zx_handle_t handles[BOOT_HANDLE_COUNT];
    if (zx_channel_read(mailbox, 0, &boot, handles, sizeof boot, BOOT_HANDLE_COUNT, NULL, NULL) !=
        ZX_OK)
        give_up("the kernel passed no bootfs VMO");
    own_vmar = handles[BOOT_ROOT_VMAR];
    struct settings settings = read_settings(span_of(boot.cmdline, boot.cmdline_size));
    print("manager: hashing with %s, verify policy '%s'",
          bootpkg_backend_name(bootpkg_fastest_backend(settings.options.backends)),
          verify_policy_names[settings.options.verify]);

    struct bootpkg_error error;
    uint64_t start = microseconds();
    if (open_bootfs(handles[BOOT_BOOTFS_VMO], &settings.options, &error) != BOOTPKG_OK)
        give_up("BOOTFS: %s", error.message);
    print("manager: opened the BOOTFS in %lu us", microseconds() - start);

    start = microseconds();
    walk_tree(settings.root_url, settings.runs_programs);
    struct bootpkg_counts counts = bootpkg_get_counts(resolver);
    print("manager: %s the tree in %lu ms", settings.runs_programs ? "ran" : "resolved",
          (microseconds() - start) / 1000);
    print("manager: %lu packages decoded, %lu blobs and %lu bytes hashed", counts.packages_decoded,
          counts.blobs_hashed, counts.bytes_hashed);
    if (boot.has_bad_crc && settings.options.verify == BOOTPKG_VERIFY_ALL)
        report_failure(TEXT("the ZBI"), "an item has a bad CRC");
    if (failure_count > 1)
        give_up("%s (and %zu more)", first_failure, failure_count - 1);
    harness_finish(first_failure, bootpkg_text(first_failure).size);
    zx_process_exit(1);
}
