/*
 * The Zircon calls that the library makes. Only <bootpkg/vmo.h>, <bootpkg/server.h> and
 * <bootpkg/on_demand.h> lead to them, and on Fuchsia for arm64, bootpkg_cpu_backends().
 * boot/vmo_calls.c holds all uses of those that a platform may lack.
 */
#ifndef BOOTPKG_BASE_ZIRCON_H
#define BOOTPKG_BASE_ZIRCON_H

#include <stddef.h>
#include <stdint.h>

#if __has_include(<zircon/syscalls.h>)

#include <zircon/features.h>
#include <zircon/syscalls.h>

/* Older SDKs lack the call, and know the bit by its first name. */
zx_status_t zx_vmo_get_stream_size(zx_handle_t, uint64_t *);
#ifndef ZX_ARM64_FEATURE_ISA_SHA256
#define ZX_ARM64_FEATURE_ISA_SHA256 ZX_ARM64_FEATURE_ISA_SHA2
#endif

#else

typedef int32_t zx_status_t;
typedef uint32_t zx_handle_t;
typedef uint32_t zx_rights_t;
typedef uint32_t zx_vm_option_t;
typedef uintptr_t zx_vaddr_t;

enum {
    ZX_OK = 0,
    ZX_ERR_INTERNAL = -1,
    ZX_ERR_NOT_SUPPORTED = -2,
    ZX_ERR_NO_RESOURCES = -3,
    ZX_ERR_NO_MEMORY = -4,
    ZX_ERR_INVALID_ARGS = -10,
    ZX_ERR_BAD_HANDLE = -11,
    ZX_ERR_WRONG_TYPE = -12,
    ZX_ERR_OUT_OF_RANGE = -14,
    ZX_ERR_BUFFER_TOO_SMALL = -15,
    ZX_ERR_BAD_STATE = -20,
    ZX_ERR_TIMED_OUT = -21,
    ZX_ERR_SHOULD_WAIT = -22,
    ZX_ERR_PEER_CLOSED = -24,
    ZX_ERR_NOT_FOUND = -25,
    ZX_ERR_ALREADY_EXISTS = -26,
    ZX_ERR_ACCESS_DENIED = -30,
    ZX_ERR_IO = -40,
    ZX_ERR_IO_DATA_INTEGRITY = -42,
    ZX_ERR_BAD_PATH = -50,
    ZX_ERR_NOT_DIR = -51,
    ZX_ERR_NOT_FILE = -52,
};

#define ZX_RIGHT_DUPLICATE 0x1u
#define ZX_RIGHT_TRANSFER 0x2u
#define ZX_RIGHT_READ 0x4u
#define ZX_RIGHT_WRITE 0x8u
#define ZX_RIGHT_EXECUTE 0x10u
#define ZX_RIGHT_MAP 0x20u
#define ZX_RIGHT_GET_PROPERTY 0x40u
#define ZX_RIGHT_SET_PROPERTY 0x80u
#define ZX_RIGHT_WAIT 0x4000u
#define ZX_RIGHT_SAME_RIGHTS 0x80000000u
#define ZX_RIGHTS_BASIC 0xc003u

#define ZX_VM_PERM_READ 0x1u
#define ZX_VM_PERM_WRITE 0x2u
#define ZX_VM_PERM_EXECUTE 0x4u
#define ZX_VM_ALLOW_FAULTS 0x1000u

#define ZX_VMO_CHILD_SNAPSHOT_AT_LEAST_ON_WRITE 0x10u
#define ZX_VMO_CHILD_NO_WRITE 0x20u

#define ZX_PROP_VMO_CONTENT_SIZE 17u
#define ZX_INFO_HANDLE_BASIC 2u

typedef struct zx_info_handle_basic {
    uint64_t koid;
    zx_rights_t rights;
    uint32_t type;
    uint64_t related_koid;
    uint64_t reserved;
} zx_info_handle_basic_t;

#define ZX_FEATURE_KIND_CPU 0u
#define ZX_ARM64_FEATURE_ISA_ASIMD (1u << 2)
#define ZX_ARM64_FEATURE_ISA_SHA256 (1u << 6)
#define ZX_ARM64_FEATURE_ISA_CRC32 (1u << 7)

zx_status_t zx_handle_close(zx_handle_t handle);
zx_status_t zx_handle_replace(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out);
zx_status_t zx_vmo_create(uint64_t size, uint32_t options, zx_handle_t *out);
zx_status_t zx_vmo_create_child(zx_handle_t vmo, uint32_t options, uint64_t offset, uint64_t size,
                                zx_handle_t *out);
zx_status_t zx_vmo_write(zx_handle_t vmo, const void *buffer, uint64_t offset, size_t size);
zx_status_t zx_vmar_map(zx_handle_t vmar, zx_vm_option_t options, size_t vmar_offset,
                        zx_handle_t vmo, uint64_t vmo_offset, size_t size, zx_vaddr_t *address);
zx_status_t zx_vmar_unmap(zx_handle_t vmar, zx_vaddr_t address, size_t size);
zx_status_t zx_channel_create(uint32_t options, zx_handle_t *out0, zx_handle_t *out1);
zx_status_t zx_system_get_features(uint32_t kind, uint32_t *features);

zx_status_t zx_handle_duplicate(zx_handle_t handle, zx_rights_t rights, zx_handle_t *out);
zx_status_t zx_object_get_info(zx_handle_t handle, uint32_t topic, void *buffer, size_t size,
                               size_t *actual, size_t *available);
zx_status_t zx_object_get_property(zx_handle_t handle, uint32_t property, void *value, size_t size);
zx_status_t zx_object_set_property(zx_handle_t handle, uint32_t property, const void *value,
                                   size_t size);
zx_status_t zx_vmo_get_size(zx_handle_t vmo, uint64_t *size);
zx_status_t zx_vmo_get_stream_size(zx_handle_t vmo, uint64_t *size);

#endif

/* For a weak call. A direct one cannot reach null from a high address, and would fail to link. */
#define VIA_GOT(call) ((__typeof__(call) *volatile){call})

#endif
