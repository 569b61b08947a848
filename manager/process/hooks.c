#include "manager/process/hooks.h"

_Static_assert((int)MAX_HOOKS >= MAX_MODULES && MAX_MODULES <= 64, "a bit and an entry a module");

static struct hooks find_hooks(const struct elf *elf, uint64_t base, struct hook_tags tags)
{
    uint64_t function = elf_dynamic(elf, tags.function);
    return (struct hooks){.function = function ? base + function : 0,
                          .array = base + elf_dynamic(elf, tags.array),
                          .count = elf_dynamic(elf, tags.array_size) / sizeof(uint64_t)};
}

static uint64_t bit_of(size_t module)
{
    return 1ull << module;
}

/* The last module that waits for no other; in a cycle, the last that is left. */
static size_t next_to_start(const struct layout *layout, uint64_t left)
{
    for (size_t i = layout->module_count; i-- > 0;) {
        uint64_t awaited = layout->modules[i].needs & left & ~bit_of(i);
        if ((left & bit_of(i)) && !awaited)
            return i;
    }
    size_t last = 0;
    while (left >>= 1)
        last++;
    return last;
}

void list_hooks(const struct layout *layout, struct setup_reply *reply)
{
    const struct placed_module *module = layout->modules;
    struct elf elf;
    *reply = (struct setup_reply){0};
    if (elf_open(module->file, &elf, NULL) == BOOTPKG_OK)
        reply->modules[reply->count++].constructors =
            find_hooks(&elf, module->base, EARLY_CONSTRUCTOR_TAGS);
    /* The last module is the vDSO, which has none. */
    for (uint64_t left = bit_of(layout->module_count - 1) - 1; left;) {
        size_t index = next_to_start(layout, left);
        left &= ~bit_of(index);
        module = &layout->modules[index];
        if (elf_open(module->file, &elf, NULL) == BOOTPKG_OK)
            reply->modules[reply->count++] =
                (struct module_hooks){find_hooks(&elf, module->base, CONSTRUCTOR_TAGS),
                                      find_hooks(&elf, module->base, DESTRUCTOR_TAGS)};
    }
}
