/* bootpkg: packages for early boot. This includes all the library's headers. */
#ifndef BOOTPKG_BOOTPKG_H
#define BOOTPKG_BOOTPKG_H

#include <bootpkg/base.h>
#include <bootpkg/manifest.h>
#include <bootpkg/merkle.h>
#include <bootpkg/namespace.h>
#include <bootpkg/on_demand.h>
#include <bootpkg/resolver.h>
#include <bootpkg/server.h>
#include <bootpkg/verifier.h>
#include <bootpkg/vmo.h>
#include <bootpkg/zbi.h>

#endif
