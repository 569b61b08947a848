/* Kernel objects, the handles that refer to them, and the system calls that act on them. */
#ifndef BOOTPKG_QEMU_KERNEL_OBJECT_H
#define BOOTPKG_QEMU_KERNEL_OBJECT_H

#include "qemu/kernel/kernel.h"

/* Return from the calling function if `call` fails. */
#define CHECK(call)                   \
    do {                              \
        zx_status_t checked = (call); \
        if (checked != ZX_OK)         \
            return checked;           \
    } while (0)

enum {
    VMO_RIGHTS = 0xd0ef,
    CHANNEL_RIGHTS = 0xf00e,
    MAX_MAPPINGS = 256
};

/* A VMAR handle refers to its process's object. */
enum type {
    TYPE_ANY,
    TYPE_VMO,
    TYPE_CHANNEL,
    TYPE_PROCESS,
    TYPE_VMAR
};

struct object {
    size_t size, references;
    uint32_t signals;
    void (*destroy)(struct object *object);
    struct object *next_dead;
};

struct handle {
    struct object *object;
    enum type type;
    zx_rights_t rights;
    zx_handle_t value;
};

/* Its pages are contiguous. A read-only child shares its parent's. */
struct vmo {
    struct object object;
    uint8_t *bytes;
    uint64_t stream_size;
    struct vmo *parent;
};

struct mapping {
    uint64_t start, end;
    struct vmo *vmo; /* null if the slot is free */
};

struct process {
    struct object object;
    char name[64];
    struct process *next; /* in the ring of those that run */
    bool is_waiting;
    struct frame frame;
    struct process_result result;
    uint64_t *tables;
    struct mapping mappings[MAX_MAPPINGS];
    uint32_t handle_capacity;
    struct handle handles[];
};

extern struct process *current, *manager;
extern uint64_t handle_count;

/* It starts with one reference. Null if memory runs out. */
void *new_object(size_t size, void (*destroy)(struct object *object));
void drop_object(struct object *object);

/* Move a handle into a process, and write its value to the user address `out`. It is dropped on
 * failure. */
zx_status_t give_handle(struct handle handle, uint64_t out);
zx_handle_t install_handle(struct process *process, struct handle handle);
zx_status_t find_handle(uint64_t value, enum type type, zx_rights_t rights, struct handle **handle);

/* Take a handle out of its table, with its reference. */
struct handle remove_handle(struct handle *handle);

/* Whether the current process may read, or also write, these bytes. */
bool user_may(uint64_t address, uint64_t size, unsigned flags);
zx_status_t copy_to_user(uint64_t address, const void *bytes, size_t size);

struct vmo *new_vmo(uint64_t size);

/* With an `*address` of 0, find a free place. */
zx_status_t map_vmo(struct process *process, uint64_t *address, struct vmo *vmo, uint64_t offset,
                    uint64_t size, unsigned flags);

/* A channel that holds one message, and whose peer is closed. */
struct handle new_mailbox(struct bootpkg_span bytes, const struct handle *handles, uint32_t count);

struct process *new_process(struct bootpkg_span name, uint32_t handle_capacity);
zx_status_t start_process(struct process *process, uint64_t entry, struct handle argument);
_Noreturn void run_next_process(void);

/* The result of a call that blocks. The call is tried again on the process's next turn. */
enum {
    CALL_BLOCKED = 1
};
zx_status_t dispatch_call(uint64_t number, uint64_t arguments);

#define DECLARE_CALL(name) zx_status_t sys_##name(const uint64_t *args);
SYSTEM_CALLS(DECLARE_CALL)

#endif
