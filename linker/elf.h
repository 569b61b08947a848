/* Reading untrusted 64-bit little-endian ELF files. Loading needs only their segments. */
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
    SEGMENT_TLS = 7,
    SEGMENT_STACK = 0x6474e551,
    SEGMENT_RELRO = 0x6474e552
};
enum {
    SEGMENT_EXECUTE = 1,
    SEGMENT_WRITE = 2
};
enum {
    TAG_NEEDED = 1,
    TAG_PLT_SIZE = 2,
    TAG_HASH = 4,
    TAG_STRINGS = 5,
    TAG_SYMBOLS = 6,
    TAG_RELA = 7,
    TAG_RELA_SIZE = 8,
    TAG_STRINGS_SIZE = 10,
    TAG_INIT = 12,
    TAG_FINI = 13,
    TAG_SONAME = 14,
    TAG_SYMBOLIC = 16,
    TAG_REL = 17,
    TAG_REL_SIZE = 18,
    TAG_PLT_KIND = 20,
    TAG_PLT = 23,
    TAG_INIT_ARRAY = 25,
    TAG_FINI_ARRAY = 26,
    TAG_INIT_ARRAY_SIZE = 27,
    TAG_FINI_ARRAY_SIZE = 28,
    TAG_FLAGS = 30,
    TAG_PREINIT_ARRAY = 32,
    TAG_PREINIT_ARRAY_SIZE = 33,
    TAG_RELR_SIZE = 35,
    TAG_RELR = 36,
    TAG_GNU_HASH = 0x6ffffef5,
    TAG_VERSIONS = 0x6ffffff0,
    TAG_VERSIONS_DEFINED = 0x6ffffffc,
    TAG_VERSIONS_NEEDED = 0x6ffffffe,
};
/* Offsets in a relocation. Only a RELA has an addend. */
enum {
    RELOCATION_ADDRESS = 0,
    RELOCATION_TYPE = 8,
    RELOCATION_SYMBOL = 12,
    RELOCATION_ADDEND = 16,
    REL_SIZE = 16,
    RELA_SIZE = 24
};
enum {
    SECTION_SYMBOLS = 2,
    SECTION_WITHOUT_BYTES = 8
};
enum {
    SECTION_EXECUTE = 4
};

/* The dynamic tags that give the place of a table of relocations. */
struct table_tags {
    uint8_t address, size;
};
#define RELA_TAGS ((struct table_tags){TAG_RELA, TAG_RELA_SIZE})
#define REL_TAGS ((struct table_tags){TAG_REL, TAG_REL_SIZE})
#define RELR_TAGS ((struct table_tags){TAG_RELR, TAG_RELR_SIZE})
#define PLT_TAGS ((struct table_tags){TAG_PLT, TAG_PLT_SIZE})

struct elf {
    struct bootpkg_span bytes;
    uint16_t machine;
    bool is_position_independent;
    bool is_loaded;   /* `bytes` are laid out by address, and not as in a file */
    bool is_symbolic; /* it binds to its own definitions first */
    uint64_t entry;
    struct bootpkg_span headers, dynamic, strings;
    struct bootpkg_span symbols, hash, gnu_hash; /* each to the end of its segment */
    struct bootpkg_span versions, versions_defined, versions_needed; /* likewise */
    struct bootpkg_span interpreter; /* null data if there is none */
};

struct elf_segment {
    uint32_t type, flags;
    uint64_t offset, address, memory_size, alignment;
    struct bootpkg_span contents; /* null data if it is out of bounds */
};

struct elf_section {
    uint32_t type, link;
    uint64_t flags, size;
    struct bootpkg_span contents; /* as much as the file holds */
};

/* Check the header, the segments' bounds and the names of needed libraries. */
BOOTPKG_MUST_USE enum bootpkg_status elf_open(struct bootpkg_span bytes, struct elf *elf,
                                              struct bootpkg_error *error);

/* Read a trusted image that is mapped into this process, such as the vDSO. */
void elf_open_loaded(const void *image, struct elf *elf);

/* The bytes of address space that the segments span, in whole pages; UINT64_MAX if too many. */
uint64_t elf_memory_size(const struct elf *elf);

/* False past the last segment. */
bool elf_segment(const struct elf *elf, size_t index, struct elf_segment *segment);

/* The last segment of a type; zeros if there is none. */
struct elf_segment elf_segment_of_type(const struct elf *elf, uint32_t type);

/* False past the last section. This works even if elf_open() has failed. */
bool elf_section(const struct elf *elf, uint32_t index, struct elf_section *section);

/* The file's bytes from a virtual address to the end of its segment; empty if it has none. */
struct bootpkg_span elf_at(const struct elf *elf, uint64_t address);

/* Whether the file has executable bytes at a virtual address. */
bool elf_is_code(const struct elf *elf, uint64_t address);

bool elf_has_tag(const struct elf *elf, uint64_t tag);

/* The value of a dynamic tag; 0 if it is absent. */
uint64_t elf_dynamic(const struct elf *elf, uint64_t tag);

/* The bytes at the address that a dynamic tag holds; empty if it is absent. */
struct bootpkg_span elf_table(const struct elf *elf, uint64_t tag);

/* A whole table of relocations; empty if there is none. Fails with TRUNCATED. */
BOOTPKG_MUST_USE enum bootpkg_status elf_relocations(const struct elf *elf, struct table_tags tags,
                                                     struct bootpkg_span *table,
                                                     struct bootpkg_error *error);

/* A dynamic string; null data if it is out of bounds, unterminated or over 4095 bytes. */
struct bootpkg_span elf_string(const struct elf *elf, uint64_t offset);

/* Step to the next DT_NEEDED name. `*cursor` starts as `elf->dynamic`. */
bool elf_next_needed(const struct elf *elf, struct bootpkg_span *cursor, struct bootpkg_span *name);

const char *elf_machine_name(uint16_t machine);

#endif
