/* Runs each child that its args name 1,000 times, and fails if memory or handles do not all come
 * back. */
#include "qemu/runtime/runtime.h"

int main(int argc, char **argv)
{
    struct system_info before, after;
    for (int round = 0; round < 1000; round++) {
        for (int i = 1; i < argc; i++)
            run_child(argv[i]);
        if (round == 0) /* the manager keeps a VMO of each file that it has loaded lately */
            harness_info(&before);
    }
    harness_info(&after);
    print("free pages %lu -> %lu, handles %lu -> %lu", before.free_pages, after.free_pages,
          before.handles, after.handles);
    return before.free_pages != after.free_pages || before.handles != after.handles;
}
