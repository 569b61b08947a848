/* Reading untrusted 64-bit little-endian ELF files, through their program headers alone. */
#ifndef BOOTPKG_LINKER_ELF_H
#define BOOTPKG_LINKER_ELF_H

#include "base/status.h"

#define ELF_MAGIC TEXT("\177ELF")

enum {
    ELF_X64 = 62,
    ELF_ARM64 = 183,
    ELF_RISCV = 243
};
enum {
    SEGMENT_LOAD = 1,
    SEGMENT_DYNAMIC = 2,
    SEGMENT_INTERP = 3,
    SEGMENT_TLS = 7
};
enum {
    SEGMENT_EXECUTE = 1,
    SEGMENT_WRITE = 2
};
enum {
    ELF_MAX_SEGMENTS = 128
};

struct elf {
    struct bootpkg_span bytes;
    uint16_t machine;
    bool is_position_independent;
    uint64_t entry;
    struct bootpkg_span headers, dynamic, strings;
    struct bootpkg_span interpreter; /* null data if there is none */
};

struct elf_segment {
    uint32_t type, flags;
    uint64_t offset, address, memory_size;
    struct bootpkg_span contents; /* null data if it is out of bounds */
};

/* Check the header, the segments' bounds and the names of needed libraries. */
BOOTPKG_MUST_USE enum bootpkg_status elf_open(struct bootpkg_span bytes, struct elf *elf,
                                              struct bootpkg_error *error);

/* False past the last segment. */
bool elf_segment(const struct elf *elf, size_t index, struct elf_segment *segment);

/* The file's bytes from a virtual address to the end of its segment; empty if it has none. */
struct bootpkg_span elf_at(const struct elf *elf, uint64_t address);

/* The value of a dynamic tag; 0 if it is absent. */
uint64_t elf_dynamic(const struct elf *elf, uint64_t tag);

/* A dynamic string; null data if it is out of bounds, unterminated or over 4095 bytes. */
struct bootpkg_span elf_string(const struct elf *elf, uint64_t offset);

/* Step to the next DT_NEEDED name. `*cursor` starts as `elf->dynamic`. */
bool elf_next_needed(const struct elf *elf, struct bootpkg_span *cursor, struct bootpkg_span *name);

const char *elf_machine_name(uint16_t machine);

#endif
