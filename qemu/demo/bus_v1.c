#include "qemu/demo/bus.h"

int bus_version(void)
{
    return 1;
}
