#include "linker/calls.h"

/* A call to another file goes through a slot that a relocation fills, often by way of a stub. */

#define X64_CALL TEXT("\xe8")
#define X64_CALL_BY_SLOT TEXT("\xff\x15")
#define X64_JUMP_BY_SLOT TEXT("\xff\x25")
#define X64_LANDING_PAD TEXT("\xf3\x0f\x1e\xfa")
#define X64_BOUNDS_PREFIX TEXT("\xf2")
#define ARM64_LANDING_PAD TEXT("\x5f\x24\x03\xd5")

enum {
    X64_DISTANCE_SIZE = 4,
    ARM64_INSTRUCTION_SIZE = 4
};

/* Where an instruction that ends at `end` with a distance leads; 0 if it has another opcode. */
static uint64_t x64_target(const struct elf *elf, uint64_t end, struct bootpkg_span opcode)
{
    struct bootpkg_span code = elf_at(elf, end - X64_DISTANCE_SIZE - opcode.size);
    return span_skip(&code, opcode) ? end + (uint64_t)(int32_t)load32(code, 0) : 0;
}

static uint64_t x64_slot(const struct elf *elf, uint64_t return_address)
{
    uint64_t stub = x64_target(elf, return_address, X64_CALL);
    if (!stub)
        return x64_target(elf, return_address, X64_CALL_BY_SLOT);
    if (span_starts_with(elf_at(elf, stub), X64_LANDING_PAD))
        stub += X64_LANDING_PAD.size;
    if (span_starts_with(elf_at(elf, stub), X64_BOUNDS_PREFIX))
        stub += X64_BOUNDS_PREFIX.size;
    return x64_target(elf, stub + X64_JUMP_BY_SLOT.size + X64_DISTANCE_SIZE, X64_JUMP_BY_SLOT);
}

static uint64_t field(uint32_t instruction, unsigned first_bit, unsigned bits)
{
    return instruction >> first_bit & ((1u << bits) - 1);
}

static uint64_t signed_field(uint32_t instruction, unsigned first_bit, unsigned bits)
{
    uint64_t sign = 1ull << (bits - 1);
    return (field(instruction, first_bit, bits) ^ sign) - sign;
}

/* The call is `bl stub`, and the stub starts with `adrp x16, page` and `ldr x17, [x16, offset]`. */
static uint64_t arm64_slot(const struct elf *elf, uint64_t return_address)
{
    const uint32_t bl = 0x94000000, bl_mask = 0xfc000000;
    const uint32_t adrp = 0x90000010, adrp_mask = 0x9f00001f;
    const uint32_t ldr = 0xf9400211, ldr_mask = 0xffc003ff;
    uint64_t call_at = return_address - ARM64_INSTRUCTION_SIZE;
    uint32_t call = load32(elf_at(elf, call_at), 0);
    uint64_t stub = call_at + signed_field(call, 0, 26) * ARM64_INSTRUCTION_SIZE;
    if (span_starts_with(elf_at(elf, stub), ARM64_LANDING_PAD))
        stub += ARM64_INSTRUCTION_SIZE;
    uint32_t page = load32(elf_at(elf, stub), 0);
    uint32_t load = load32(elf_at(elf, stub), ARM64_INSTRUCTION_SIZE);
    if ((call & bl_mask) != bl || (page & adrp_mask) != adrp || (load & ldr_mask) != ldr)
        return 0;
    uint64_t pages = signed_field(page, 5, 19) << 2 | field(page, 29, 2);
    return (stub / PAGE_BYTES + pages) * PAGE_BYTES + field(load, 10, 12) * sizeof(uint64_t);
}

struct bootpkg_span elf_called_symbol(const struct elf *elf, uint64_t return_address)
{
    uint64_t slot =
        elf->machine == ELF_X64 ? x64_slot(elf, return_address) : arm64_slot(elf, return_address);
    return slot ? elf_symbol_in_slot(elf, slot) : NO_SPAN;
}
