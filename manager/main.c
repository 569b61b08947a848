/* The manager stands where component manager does: from userboot's messages to a verdict. */
#include "boot/zbi.h"
#include "manager/process/exec.h"
#include "manager/start/self_test.h"
#include "manager/support/events.h"
#include "manager/support/log.h"
#include "manager/tree/tree.h"
#include "merkle/names.h"

static struct boot_options receive_options(const struct inheritance *inheritance)
{
    struct boot_options options = {0};
    struct bootpkg_error error;
    read_options(&options, inheritance->given.environment);
    read_zbi_options(&options, inheritance->zbi);
    if (settle_options(&options, &error) != BOOTPKG_OK)
        give_up("%s", error.message);
    for (size_t position = 0; next_idle_option(&options, &position, &error);)
        print("manager: warning: %s", error.message);
    return options;
}

static uint32_t choose_backends(struct bootpkg_span forced_name)
{
    uint32_t offered = bootpkg_cpu_backends(), working = test_backends(offered);
    uint32_t forced = bootpkg_backend_named(forced_name, working);
    if (forced_name.data && !bootpkg_backend_named(forced_name, offered))
        give_up("bootpkg.hash=%.*s: this CPU has no such back end", SPAN(forced_name));
    if (forced_name.data && !forced)
        give_up("bootpkg.hash=%.*s: it failed its self-test", SPAN(forced_name));
    if (!(working & BOOTPKG_BACKEND_PORTABLE))
        give_up("the portable hash failed its self-test");
    return forced ? bootpkg_only_backend(working, forced) : working;
}

static void open_bootfs(const struct inheritance *inheritance, const struct boot_options *chosen,
                        struct image *image)
{
    struct bootpkg_options options = {.verify = chosen->verify,
                                      .urls = chosen->urls,
                                      .backends = choose_backends(chosen->values[OPTION_HASH])};
    struct bootpkg_error error;
    zx_cprng_draw(options.context_key, sizeof options.context_key);
    print("manager: hashing with %s, verify policy '%s'",
          bootpkg_backend_name(bootpkg_fastest_backend(options.backends)),
          verify_policy_names[options.verify]);
    borrow_fn *borrow = chosen->values[OPTION_EXEC].data ? snapshot : duplicate;
    uint64_t start = microseconds();
    if (open_image(inheritance, borrow, options, image, &error) != BOOTPKG_OK)
        give_up("BOOTFS: %s", error.message);
    print("manager: opened the BOOTFS in %lu us", microseconds() - start);
}

/* An item that Zircon has used up is retyped, which spoils its CRC. */
static bool has_bad_crc(struct bootpkg_span bytes)
{
    struct bootpkg_zbi zbi;
    if (bootpkg_zbi_open(bytes, &zbi, NULL) != BOOTPKG_OK)
        return false;
    uint32_t backends = bootpkg_cpu_backends();
    for (struct bootpkg_zbi_item item; bootpkg_zbi_next(&zbi, &item);)
        if (item.type != ZBI_TYPE_DISCARD && !bootpkg_zbi_crc_check(&item, backends))
            return true;
    return false;
}

static void print_totals(zx_handle_t process, const struct bootpkg_resolver *resolver)
{
    uint32_t by_type[ZX_OBJ_TYPE_UPPER_BOUND] = {0}, handles = 0;
    struct bootpkg_counts counts = bootpkg_get_counts(resolver);
    get_object_info(process, ZX_INFO_PROCESS_HANDLE_STATS, by_type, sizeof by_type);
    for (size_t type = 0; type < COUNT_OF(by_type); type++)
        handles += by_type[type];
    if (handles)
        print("manager: ends with %u handles of its own", handles);
    print("manager: %lu packages decoded, %lu blobs and %lu bytes hashed", counts.packages_decoded,
          counts.blobs_hashed, counts.bytes_hashed);
}

int static_pie_main(zx_handle_t bootstrap, const struct elf *vdso)
{
    static struct inheritance inheritance;
    static struct image image;
    const struct userboot *given = &inheritance.given;
    struct bootpkg_error error;
    print(MANAGER_BANNER BOOTPKG_VERSION);
    if (receive_inheritance(bootstrap, &inheritance, &error) != BOOTPKG_OK)
        give_up("userboot: %s", error.message);
    struct boot_options options = receive_options(&inheritance);
    if (options.timeout)
        set_time_limit(options.timeout * ZX_SECOND);
    struct bootpkg_span exec_url = options.values[OPTION_EXEC];
    report_queued(exec_url.data ? exec_url : options.values[OPTION_ROOT]);
    open_bootfs(&inheritance, &options, &image);
    bool zbi_is_damaged = options.verify == BOOTPKG_VERIFY_ALL && has_bad_crc(inheritance.zbi);
    if (zbi_is_damaged)
        foretell_failure("an item of the ZBI has a bad CRC");

    const struct host host = {.resolver = image.resolver,
                              .job = given->job,
                              .vmar = given->vmar,
                              .vdso_vmo = given->vdso,
                              .vdso = vdso};
    if (exec_url.data) {
        exec_program(&host, &image, &inheritance, exec_url, options.values[OPTION_ARGS]);
    } else {
        walk_tree(&host, &options);
        print_totals(given->process, image.resolver);
    }
    if (zbi_is_damaged)
        report_failure(TEXT("the ZBI"), "an item has a bad CRC");
    give_verdict();
}
