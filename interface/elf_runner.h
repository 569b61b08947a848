/* What the runner "elf" needs of a component, and tells its program. `check` tries it too. */
#ifndef BOOTPKG_INTERFACE_ELF_RUNNER_H
#define BOOTPKG_INTERFACE_ELF_RUNNER_H

#include "interface/processargs.h"
#include <bootpkg/manifest.h>
#include <bootpkg/resolver.h>

/* Find the program that bootpkg.exec names. */
BOOTPKG_MUST_USE enum bootpkg_status resolve_exec_url(const struct bootpkg_resolver *resolver,
                                                      struct bootpkg_span url,
                                                      struct bootpkg_package *package,
                                                      struct bootpkg_node *file,
                                                      struct bootpkg_error *error);

/* Its runner is "elf", and it names a binary. */
BOOTPKG_MUST_USE enum bootpkg_status check_runnable(const struct bootpkg_component *component,
                                                    struct bootpkg_error *error);

/* Check its config values against their schema. If its package has none for it, there are no
 * fields. */
BOOTPKG_MUST_USE enum bootpkg_status open_config(const struct bootpkg_component *component,
                                                 struct bootpkg_config *config,
                                                 struct bootpkg_error *error);

/* For a program that the manager links: the message of interface/program_protocol.h. */
BOOTPKG_MUST_USE enum bootpkg_status compose_startup(const struct bootpkg_component *component,
                                                     uint8_t buffer[ZX_CHANNEL_MAX_MSG_BYTES],
                                                     struct bootpkg_span *message,
                                                     struct bootpkg_error *error);

/* For any other: the strings of processargs. The namespace's path is name 0. */
BOOTPKG_MUST_USE enum bootpkg_status compose_processargs(const struct bootpkg_component *component,
                                                         struct processargs_writer *args,
                                                         struct bootpkg_error *error);

#endif
