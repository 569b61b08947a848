#include "linker/elf.h"
#include "url/name.h"

enum {
    HEADER_SIZE = 64,
    SEGMENT_HEADER_SIZE = 56,
    DYNAMIC_ENTRY_SIZE = 16,
    TYPE_SHARED = 3,
    ADDRESS_BITS = 48
};

bool elf_segment(const struct elf *elf, size_t index, struct elf_segment *segment)
{
    struct bootpkg_span header;
    bool exists =
        span_slice(elf->headers, index * SEGMENT_HEADER_SIZE, SEGMENT_HEADER_SIZE, &header);
    *segment = (struct elf_segment){load32(header, 0),  load32(header, 4),  load64(header, 8),
                                    load64(header, 16), load64(header, 40), NO_SPAN};
    uint64_t file_size = load64(header, 32);
    uint64_t place = elf->is_loaded ? segment->address : segment->offset;
    span_slice(elf->bytes, file_size ? place : 0, file_size, &segment->contents);
    return exists;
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
    for (size_t i = 0; elf_segment(elf, i, &segment); i++)
        if (segment.type == SEGMENT_LOAD && address >= segment.address &&
            address - segment.address < segment.contents.size)
            return span_after(segment.contents, address - segment.address);
    return NO_SPAN;
}

bool elf_is_code(const struct elf *elf, uint64_t address)
{
    struct elf_segment segment;
    for (size_t i = 0; elf_segment(elf, i, &segment); i++)
        if (segment.type == SEGMENT_LOAD && segment.flags & SEGMENT_EXECUTE &&
            address - segment.address < min_size(segment.contents.size, segment.memory_size))
            return true;
    return false;
}

static bool next_with_tag(struct bootpkg_span *cursor, uint64_t tag, uint64_t *value)
{
    for (struct bootpkg_span entry;
         span_take(cursor, DYNAMIC_ENTRY_SIZE, &entry) && load64(entry, 0);) {
        *value = load64(entry, 8);
        if (load64(entry, 0) == tag)
            return true;
    }
    return false;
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
        if (segment.type == SEGMENT_INTERP &&
            !(elf->interpreter = terminated(segment.contents)).data)
            return FAIL(error, BOOTPKG_MALFORMED, "the ELF interpreter's name is not terminated");
    }
    elf->strings =
        span_first(elf_at(elf, elf_dynamic(elf, TAG_STRINGS)), elf_dynamic(elf, TAG_STRINGS_SIZE));
    elf->symbols = elf_table(elf, TAG_SYMBOLS);
    elf->hash = elf_table(elf, TAG_HASH);
    elf->gnu_hash = elf_table(elf, TAG_GNU_HASH);
    for (struct bootpkg_span cursor = elf->dynamic, name; elf_next_needed(elf, &cursor, &name);)
        if (!name.data)
            return FAIL(error, BOOTPKG_MALFORMED, "the name of a needed library is out of bounds");
    return BOOTPKG_OK;
}

static enum bootpkg_status read_header(struct bootpkg_span bytes, struct elf *elf,
                                       struct bootpkg_error *error)
{
    *elf = (struct elf){.bytes = bytes,
                        .machine = load16(bytes, 18),
                        .is_position_independent = load16(bytes, 16) == TYPE_SHARED,
                        .entry = load64(bytes, 24)};
    size_t count = load16(bytes, 56);
    if (!span_starts_with(bytes, ELF_MAGIC))
        return FAIL(error, BOOTPKG_MALFORMED, "not an ELF file");
    if (bytes.size < HEADER_SIZE)
        return FAIL(error, BOOTPKG_TRUNCATED, "the ELF header is truncated");
    if (load8(bytes, 4) != 2 || load8(bytes, 5) != 1)
        return FAIL(error, BOOTPKG_UNSUPPORTED, "not a 64-bit little-endian ELF file");
    if (count == 0 || count > ELF_MAX_SEGMENTS || load16(bytes, 54) != SEGMENT_HEADER_SIZE)
        return FAIL(error, BOOTPKG_MALFORMED,
                    "an ELF file must have 1 to 128 program headers of 56 bytes");
    if (!span_slice(bytes, load64(bytes, 32), count * SEGMENT_HEADER_SIZE, &elf->headers))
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
    return machine == ELF_X64     ? "x64"
           : machine == ELF_ARM64 ? "arm64"
           : machine == ELF_RISCV ? "riscv64"
                                  : "an unknown architecture";
}

struct bootpkg_span elf_section_header(struct bootpkg_span file, uint32_t index)
{
    struct bootpkg_span headers = span_after(file, load64(file, 40));
    return index < load16(file, 60) ? span_after(headers, (uint64_t)index * SECTION_HEADER_SIZE)
                                    : NO_SPAN;
}
