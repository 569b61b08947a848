/* The page allocator: a list of free runs of pages, in order of address. */
#include "qemu/kernel/kernel.h"

struct free_run {
    struct free_run *next;
    size_t size;
};

static struct free_run *free_runs;
uint64_t free_pages;

void *allocate(size_t size)
{
    if (size > USER_BASE)
        return NULL;
    size = round_up(size ? size : 1, PAGE_BYTES);
    for (struct free_run **link = &free_runs, *run; (run = *link); link = &run->next) {
        if (run->size < size)
            continue;
        run->size -= size;
        if (run->size == 0)
            *link = run->next;
        free_pages -= size / PAGE_BYTES;
        return memset((char *)run + run->size, 0, size);
    }
    return NULL;
}

static void join_next(struct free_run *run)
{
    if (run && run->next && (char *)run + run->size == (char *)run->next)
        *run = (struct free_run){run->next->next, run->size + run->next->size};
}

void release(void *memory, size_t size)
{
    struct free_run *run = memory, *before = NULL, **link = &free_runs;
    for (; *link && *link < run; link = &before->next)
        before = *link;
    *run = (struct free_run){*link, round_up(size ? size : 1, PAGE_BYTES)};
    *link = run;
    free_pages += run->size / PAGE_BYTES;
    join_next(run);
    join_next(before);
}
