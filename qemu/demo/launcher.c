/* Asks for each lazy child that its args name. */
#include <bootpkg/harness.h>

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        print("asking for my lazy child '%s'", argv[i]);
        if (run_child(argv[i]) != 0)
            return 1;
    }
    return 0;
}
