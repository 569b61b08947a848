/* C's printf, with %b. A directive that it does not know is shown as it is, with all that follows.
 */
#ifndef BOOTPKG_QEMU_RUNTIME_FORMAT_H
#define BOOTPKG_QEMU_RUNTIME_FORMAT_H

#include "qemu/runtime/field.h"
#include <stdarg.h>

#pragma GCC visibility push(hidden)

void put_formatted(struct sink *sink, const char *format, va_list *arguments);

#pragma GCC visibility pop

#endif
