/* Runs each child that its args name 1,000 times, and fails if memory or handles do not all come
 * back. */
#include "qemu/runtime/runtime.h"

int main(int argc, char **argv)
{
    struct system_info before, after;
    harness_info(&before);
    for (int round = 0; round < 1000; round++)
        for (int i = 1; i < argc; i++)
            run_child(argv[i]);
    harness_info(&after);
    print("free pages %lu -> %lu, handles %lu -> %lu", before.free_pages, after.free_pages,
          before.handles, after.handles);
    return before.free_pages != after.free_pages || before.handles != after.handles;
}
