#include "linker/elf.h"
#include "url/name.h"

/* Offsets in the file's header, a segment's, a section's, and an entry of the dynamic section. */
enum {
    HEADER_CLASS = 4,
    HEADER_BYTE_ORDER = 5,
    HEADER_TYPE = 16,
    HEADER_MACHINE = 18,
    HEADER_ENTRY = 24,
    HEADER_SEGMENTS_OFFSET = 32,
    HEADER_SECTIONS_OFFSET = 40,
    HEADER_BYTES_PER_SEGMENT = 54,
    HEADER_SEGMENT_COUNT = 56,
    HEADER_SECTION_COUNT = 60,
    HEADER_SIZE = 64
};
enum {
    SEGMENT_TYPE = 0,
    SEGMENT_FLAGS = 4,
    SEGMENT_OFFSET = 8,
    SEGMENT_ADDRESS = 16,
    SEGMENT_FILE_SIZE = 32,
    SEGMENT_MEMORY_SIZE = 40,
    SEGMENT_ALIGNMENT = 48,
    SEGMENT_HEADER_SIZE = 56
};
enum {
    SECTION_TYPE = 4,
    SECTION_FLAGS = 8,
    SECTION_OFFSET = 24,
    SECTION_SIZE = 32,
    SECTION_LINK = 40,
    SECTION_HEADER_SIZE = 64
};
enum {
    DYNAMIC_TAG = 0,
    DYNAMIC_VALUE = 8,
    DYNAMIC_ENTRY_SIZE = 16
};

enum {
    CLASS_64_BIT = 2,
    ORDER_LITTLE_ENDIAN = 1,
    TYPE_SHARED = 3,
    TAG_END = 0,
    FLAG_SYMBOLIC = 1 << 1,
    MAX_SEGMENTS = 128,
    ADDRESS_BITS = 48
};

bool elf_segment(const struct elf *elf, size_t index, struct elf_segment *segment)
{
    struct bootpkg_span header;
    bool exists =
        span_slice(elf->headers, index * SEGMENT_HEADER_SIZE, SEGMENT_HEADER_SIZE, &header);
    *segment = (struct elf_segment){.type = load32(header, SEGMENT_TYPE),
                                    .flags = load32(header, SEGMENT_FLAGS),
                                    .offset = load64(header, SEGMENT_OFFSET),
                                    .address = load64(header, SEGMENT_ADDRESS),
                                    .memory_size = load64(header, SEGMENT_MEMORY_SIZE),
                                    .alignment = load64(header, SEGMENT_ALIGNMENT)};
    uint64_t file_size = load64(header, SEGMENT_FILE_SIZE);
    uint64_t place = elf->is_loaded ? segment->address : segment->offset;
    span_slice(elf->bytes, file_size ? place : 0, file_size, &segment->contents);
    return exists;
}

struct elf_segment elf_segment_of_type(const struct elf *elf, uint32_t type)
{
    struct elf_segment segment, last = {0};
    for (size_t i = 0; elf_segment(elf, i, &segment); i++)
        if (segment.type == type)
            last = segment;
    return last;
}

bool elf_section(const struct elf *elf, uint32_t index, struct elf_section *section)
{
    struct bootpkg_span headers =
        span_after(elf->bytes, load64(elf->bytes, HEADER_SECTIONS_OFFSET));
    struct bootpkg_span header;
    *section = (struct elf_section){0};
    if (index >= load16(elf->bytes, HEADER_SECTION_COUNT))
        return false;
    if (!span_slice(headers, (uint64_t)index * SECTION_HEADER_SIZE, SECTION_HEADER_SIZE, &header))
        return false;
    section->type = load32(header, SECTION_TYPE);
    section->link = load32(header, SECTION_LINK);
    section->flags = load64(header, SECTION_FLAGS);
    section->size = load64(header, SECTION_SIZE);
    section->contents =
        span_first(span_after(elf->bytes, load64(header, SECTION_OFFSET)), section->size);
    return true;
}

uint64_t elf_memory_size(const struct elf *elf)
{
    struct elf_segment segment;
    uint64_t size = 0;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        if (segment.type != SEGMENT_LOAD)
            continue;
        if ((segment.address | segment.memory_size) >> ADDRESS_BITS)
            return UINT64_MAX;
        if (segment.address + segment.memory_size > size)
            size = segment.address + segment.memory_size;
    }
    return round_up(size, PAGE_BYTES);
}

struct bootpkg_span elf_at(const struct elf *elf, uint64_t address)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        if (segment.type != SEGMENT_LOAD || address < segment.address)
            continue;
        if (address - segment.address < segment.contents.size)
            return span_after(segment.contents, address - segment.address);
    }
    return NO_SPAN;
}

bool elf_is_code(const struct elf *elf, uint64_t address)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        if (segment.type != SEGMENT_LOAD || !(segment.flags & SEGMENT_EXECUTE))
            continue;
        if (address - segment.address < min_size(segment.contents.size, segment.memory_size))
            return true;
    }
    return false;
}

static bool next_with_tag(struct bootpkg_span *cursor, uint64_t wanted, uint64_t *value)
{
    for (struct bootpkg_span entry; span_take(cursor, DYNAMIC_ENTRY_SIZE, &entry);) {
        uint64_t tag = load64(entry, DYNAMIC_TAG);
        if (tag == TAG_END)
            return false;
        if (tag == wanted) {
            *value = load64(entry, DYNAMIC_VALUE);
            return true;
        }
    }
    return false;
}

bool elf_has_tag(const struct elf *elf, uint64_t tag)
{
    struct bootpkg_span cursor = elf->dynamic;
    uint64_t value;
    return next_with_tag(&cursor, tag, &value);
}

uint64_t elf_dynamic(const struct elf *elf, uint64_t tag)
{
    struct bootpkg_span cursor = elf->dynamic;
    uint64_t value;
    return next_with_tag(&cursor, tag, &value) ? value : 0;
}

struct bootpkg_span elf_table(const struct elf *elf, uint64_t tag)
{
    uint64_t address = elf_dynamic(elf, tag);
    return address ? elf_at(elf, address) : NO_SPAN;
}

enum bootpkg_status elf_relocations(const struct elf *elf, struct table_tags tags,
                                    struct bootpkg_span *table, struct bootpkg_error *error)
{
    if (!span_slice(elf_table(elf, tags.address), 0, elf_dynamic(elf, tags.size), table))
        return FAIL(error, BOOTPKG_TRUNCATED, "a relocation table is truncated");
    return BOOTPKG_OK;
}

static struct bootpkg_span terminated(struct bootpkg_span bytes)
{
    bytes = span_first(bytes, MAX_PATH_SIZE + 1);
    size_t size = bootpkg_span_find(bytes, 0);
    return size < bytes.size ? span_first(bytes, size) : NO_SPAN;
}

struct bootpkg_span elf_string(const struct elf *elf, uint64_t offset)
{
    return terminated(span_after(elf->strings, offset));
}

bool elf_next_needed(const struct elf *elf, struct bootpkg_span *cursor, struct bootpkg_span *name)
{
    uint64_t offset;
    bool found = next_with_tag(cursor, TAG_NEEDED, &offset);
    *name = found ? elf_string(elf, offset) : NO_SPAN;
    return found;
}

static enum bootpkg_status read_segments(struct elf *elf, struct bootpkg_error *error)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++) {
        if (!segment.contents.data)
            return FAIL(error, BOOTPKG_TRUNCATED, "ELF segment %zu is truncated", i);
        if (segment.type == SEGMENT_DYNAMIC)
            elf->dynamic = segment.contents;
        if (segment.type != SEGMENT_INTERP)
            continue;
        elf->interpreter = terminated(segment.contents);
        if (!elf->interpreter.data)
            return FAIL(error, BOOTPKG_MALFORMED, "the ELF interpreter's name is not terminated");
    }
    elf->strings =
        span_first(elf_at(elf, elf_dynamic(elf, TAG_STRINGS)), elf_dynamic(elf, TAG_STRINGS_SIZE));
    elf->symbols = elf_table(elf, TAG_SYMBOLS);
    elf->hash = elf_table(elf, TAG_HASH);
    elf->gnu_hash = elf_table(elf, TAG_GNU_HASH);
    elf->versions = elf_table(elf, TAG_VERSIONS);
    elf->versions_defined = elf_table(elf, TAG_VERSIONS_DEFINED);
    elf->versions_needed = elf_table(elf, TAG_VERSIONS_NEEDED);
    elf->is_symbolic =
        elf_has_tag(elf, TAG_SYMBOLIC) || elf_dynamic(elf, TAG_FLAGS) & FLAG_SYMBOLIC;
    for (struct bootpkg_span cursor = elf->dynamic, name; elf_next_needed(elf, &cursor, &name);)
        if (!name.data)
            return FAIL(error, BOOTPKG_MALFORMED, "the name of a needed library is out of bounds");
    return BOOTPKG_OK;
}

static enum bootpkg_status read_header(struct bootpkg_span bytes, struct elf *elf,
                                       struct bootpkg_error *error)
{
    *elf = (struct elf){.bytes = bytes,
                        .machine = load16(bytes, HEADER_MACHINE),
                        .is_position_independent = load16(bytes, HEADER_TYPE) == TYPE_SHARED,
                        .entry = load64(bytes, HEADER_ENTRY)};
    size_t count = load16(bytes, HEADER_SEGMENT_COUNT);
    uint64_t offset = load64(bytes, HEADER_SEGMENTS_OFFSET);
    if (!span_starts_with(bytes, ELF_MAGIC))
        return FAIL(error, BOOTPKG_MALFORMED, "not an ELF file");
    if (bytes.size < HEADER_SIZE)
        return FAIL(error, BOOTPKG_TRUNCATED, "the ELF header is truncated");
    if (load8(bytes, HEADER_CLASS) != CLASS_64_BIT ||
        load8(bytes, HEADER_BYTE_ORDER) != ORDER_LITTLE_ENDIAN)
        return FAIL(error, BOOTPKG_UNSUPPORTED, "not a 64-bit little-endian ELF file");
    if (count == 0 || count > MAX_SEGMENTS ||
        load16(bytes, HEADER_BYTES_PER_SEGMENT) != SEGMENT_HEADER_SIZE)
        return FAIL(error, BOOTPKG_MALFORMED,
                    "an ELF file must have 1 to %d program headers of %d bytes", MAX_SEGMENTS,
                    SEGMENT_HEADER_SIZE);
    if (!span_slice(bytes, offset, count * SEGMENT_HEADER_SIZE, &elf->headers))
        return FAIL(error, BOOTPKG_TRUNCATED, "the ELF program headers are truncated");
    return BOOTPKG_OK;
}

enum bootpkg_status elf_open(struct bootpkg_span bytes, struct elf *elf,
                             struct bootpkg_error *error)
{
    TRY(read_header(bytes, elf, error));
    return read_segments(elf, error);
}

void elf_open_loaded(const void *image, struct elf *elf)
{
    read_header(span_of(image, PAGE_BYTES), elf, NULL);
    elf->bytes.size = elf_memory_size(elf);
    elf->is_loaded = true;
    read_segments(elf, NULL);
}

const char *elf_machine_name(uint16_t machine)
{
    switch (machine) {
    case ELF_X64:
        return "x64";
    case ELF_ARM64:
        return "arm64";
    case ELF_RISCV:
        return "riscv64";
    default:
        return "an unknown architecture";
    }
}
