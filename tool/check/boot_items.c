#include "tool/check/boot_items.h"
#include "boot/zbi.h"
#include "linker/elf.h"
#include "merkle/names.h"
#include "tool/formats/codec.h"

#define ZBI_TYPE_KERNEL_RISCV64 0x564e524bu

void check_items(const struct image *image, struct findings *findings)
{
    const struct bootpkg_zbi_item *bootfs = bootfs_item(image);
    if (!bootfs)
        add_finding(findings, ERROR, "bad-image", NO_CHAIN, "the ZBI has no BOOTFS item");
    if (kernel_item(image) && kernel_item(image) != image->items.items)
        add_finding(findings, ERROR, "bad-image", NO_CHAIN, "the kernel is not the first item");
    FOR_EACH (item, image->items) {
        /* Whether any other item is ever unpacked is up to the programs. */
        bool is_needed = item == bootfs || item->type == ZBI_TYPE_STORAGE_KERNEL;
        if (compression_of(item).codec == CODEC_LZ4F)
            add_finding(findings, is_needed ? ERROR : WARNING, "bad-codec", NO_CHAIN,
                        "a %s item is LZ4F, which no kernel unpacks; use zstd",
                        item_type_name(item->type));
    }
}

/* It works on a copy, and a failure is a finding. */
static bool try_settling(struct boot_options options, struct findings *findings)
{
    struct bootpkg_error error;
    if (settle_options(&options, &error) == BOOTPKG_OK)
        return true;
    add_finding(findings, ERROR, "bad-option", NO_CHAIN, "%s", error.message);
    return false;
}

/* The manager stops at the first mistake, so the options are put to it one more at a time. */
struct boot_options check_options(const struct image *image, struct findings *findings)
{
    struct boot_options given = {0}, accepted = {0};
    FOR_EACH (item, image->items) {
        if (item->type != BOOTPKG_ZBI_CMDLINE)
            continue;
        if (without_byte_order_mark(item->payload).size < item->payload.size)
            add_finding(findings, WARNING, "no-effect", NO_CHAIN,
                        "a byte-order mark hides the first word of a CMDLINE item from Zircon");
        for (struct bootpkg_span words = item->payload, word; cmdline_next(&words, &word);) {
            read_options(&given, word);
            if (given.unknown.data)
                try_settling(given, findings);
            given.unknown = NO_SPAN;
        }
    }
    struct bootpkg_error warning;
    for (size_t position = 0; next_idle_option(&given, &position, &warning);)
        add_finding(findings, WARNING, "no-effect", NO_CHAIN, "%s", warning.message);
    for (size_t option = 0; option < OPTION_COUNT; option++) {
        accepted.values[option] = given.values[option];
        if (!try_settling(accepted, findings))
            accepted.values[option] = NO_SPAN;
    }
    return settle_options(&accepted, NULL) == BOOTPKG_OK ? accepted : (struct boot_options){0};
}

uint16_t kernel_machine(const struct image *image)
{
    const struct bootpkg_zbi_item *kernel = kernel_item(image);
    if (!kernel)
        return 0;
    switch (kernel->type) {
    case ZBI_TYPE_KERNEL_X64:
        return ELF_X64;
    case ZBI_TYPE_KERNEL_ARM64:
        return ELF_ARM64;
    case ZBI_TYPE_KERNEL_RISCV64:
        return ELF_RISCV;
    default:
        return 0;
    }
}

void check_forced_backend(const struct boot_options *options, uint16_t machine,
                          struct findings *findings)
{
    struct bootpkg_span name = options->values[OPTION_HASH];
    uint32_t possible = BOOTPKG_BACKEND_PORTABLE;
    if (machine == ELF_X64)
        possible |= BOOTPKG_BACKEND_AVX2 | BOOTPKG_BACKEND_SHA_NI | BOOTPKG_BACKEND_AVX512;
    if (machine == ELF_ARM64)
        possible |= BOOTPKG_BACKEND_NEON | BOOTPKG_BACKEND_ARM_SHA2;
    if (machine && name.data && !bootpkg_backend_named(name, possible))
        add_finding(findings, ERROR, "bad-option", NO_CHAIN,
                    "bootpkg.hash=%.*s: no CPU for %s has this back end", SPAN(name),
                    elf_machine_name(machine));
}
