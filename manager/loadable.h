/* What the manager demands of the ELF files that it loads. */
#ifndef BOOTPKG_MANAGER_LOADABLE_H
#define BOOTPKG_MANAGER_LOADABLE_H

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

/* It uses nothing that only a real dynamic linker has. */
BOOTPKG_MUST_USE enum bootpkg_status check_linkable(const struct elf *elf,
                                                    struct bootpkg_error *error);

/* Its entry point lies in its code. */
BOOTPKG_MUST_USE enum bootpkg_status check_entry(const struct elf *elf,
                                                 struct bootpkg_error *error);

#endif
