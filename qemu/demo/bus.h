/* libbus.so, which the demo builds in two versions under one name. */
#ifndef BOOTPKG_QEMU_DEMO_BUS_H
#define BOOTPKG_QEMU_DEMO_BUS_H

int bus_version(void);

#endif
