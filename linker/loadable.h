/* What the manager demands of the ELF files that it loads. */
#ifndef BOOTPKG_LINKER_LOADABLE_H
#define BOOTPKG_LINKER_LOADABLE_H

#include "linker/elf.h"

#define VDSO_NAME TEXT("libzircon.so")

static inline bool is_system_call(struct bootpkg_span symbol)
{
    return span_starts_with(symbol, TEXT("zx_")) || span_starts_with(symbol, TEXT("_zx_")) ||
           span_equal(symbol, TEXT("harness_info"));
}

static inline bool is_mapped(const struct elf_segment *segment)
{
    return segment->type == SEGMENT_LOAD && segment->memory_size;
}

static inline bool is_writable(const struct elf_segment *segment)
{
    return is_mapped(segment) && segment->flags & SEGMENT_WRITE;
}

/* The dynamic tags that name a module's constructors or destructors. Tag 0 is never present. */
struct hook_tags {
    uint8_t function, array, array_size;
};
#define EARLY_CONSTRUCTOR_TAGS ((struct hook_tags){0, TAG_PREINIT_ARRAY, TAG_PREINIT_ARRAY_SIZE})
#define CONSTRUCTOR_TAGS ((struct hook_tags){TAG_INIT, TAG_INIT_ARRAY, TAG_INIT_ARRAY_SIZE})
#define DESTRUCTOR_TAGS ((struct hook_tags){TAG_FINI, TAG_FINI_ARRAY, TAG_FINI_ARRAY_SIZE})

/* Whether it is a libruntime.so that calls those. That of release 0.1 does not. */
bool calls_hooks(const struct elf *elf);

enum program_kind {
    PROGRAM_INTERPRETED,  /* it has an interpreter, as those on Fuchsia's C library do */
    PROGRAM_SELF_LINKING, /* a static PIE, which needs the vDSO and nothing else */
    PROGRAM_LINKED,       /* the manager links it: it is built on libruntime.so */
};

enum program_kind program_kind_of(const struct elf *program);

/* It is for this machine, and can run at any address. */
BOOTPKG_MUST_USE enum bootpkg_status check_target(const struct elf *elf, uint16_t machine,
                                                  struct bootpkg_error *error);

/* Its segments can be mapped, each with its own permissions. */
BOOTPKG_MUST_USE enum bootpkg_status check_segments(const struct elf *elf,
                                                    struct bootpkg_error *error);

/* It uses nothing that only a real dynamic linker has, and its constructors are in bounds. */
BOOTPKG_MUST_USE enum bootpkg_status check_linkable(const struct elf *elf,
                                                    struct bootpkg_error *error);

/* Its entry point lies in its code. */
BOOTPKG_MUST_USE enum bootpkg_status check_entry(const struct elf *elf,
                                                 struct bootpkg_error *error);

/* As the program that bootpkg.exec names, it can take over what userboot gave the manager. */
BOOTPKG_MUST_USE enum bootpkg_status
check_can_take_over(enum program_kind kind, struct bootpkg_span path, struct bootpkg_error *error);

#endif
