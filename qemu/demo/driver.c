/* One program, in two packages. Each gets the libbus.so of its own package. */
#include "qemu/demo/bus.h"
#include <bootpkg/harness.h>

int main(int argc, char **argv)
{
    const char *wanted = environment_value("BUS_VERSION");
    print("the %s driver runs on version %d of libbus.so", argc > 1 ? argv[1] : "?", bus_version());
    return !wanted || wanted[0] != '0' + bus_version();
}
