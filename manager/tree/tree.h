/* The tree of components: what starts when, and what its end means. */
#ifndef BOOTPKG_MANAGER_TREE_TREE_H
#define BOOTPKG_MANAGER_TREE_TREE_H

#include "interface/options.h"
#include "manager/process/load.h"

/* Resolve the tree from its root, and if the options say so, run it until all have ended. */
void walk_tree(const struct host *host, const struct boot_options *options);

#endif
