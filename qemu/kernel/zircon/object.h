/* Kernel objects, the handles that refer to them, and the system calls that act on them. */
#ifndef BOOTPKG_QEMU_KERNEL_ZIRCON_OBJECT_H
#define BOOTPKG_QEMU_KERNEL_ZIRCON_OBJECT_H

#include "qemu/kernel/kernel.h"
#include "qemu/vdso/calls.h"

/* Return from the calling function if `call` fails. */
#define CHECK(call)                   \
    do {                              \
        zx_status_t checked = (call); \
        if (checked != ZX_OK)         \
            return checked;           \
    } while (0)

/* Set `pointer` to the object of a handle, or return why not. */
#define FIND(pointer, value, type, rights)                      \
    do {                                                        \
        struct handle *found_handle;                            \
        CHECK(find_handle(value, type, rights, &found_handle)); \
        (pointer) = (__typeof__(pointer))found_handle->object;  \
    } while (0)

/* Those of Zircon's rights and errors that only a kernel has a use for. */
#define ZX_RIGHT_ENUMERATE 0x100u
#define ZX_RIGHT_DESTROY 0x200u
#define ZX_RIGHT_SET_POLICY 0x400u
#define ZX_RIGHT_GET_POLICY 0x800u
#define ZX_RIGHT_SIGNAL 0x1000u
#define ZX_RIGHT_SIGNAL_PEER 0x2000u
#define ZX_RIGHT_INSPECT 0x8000u
#define ZX_RIGHT_MANAGE_JOB 0x10000u
#define ZX_RIGHT_MANAGE_PROCESS 0x20000u
#define ZX_RIGHT_MANAGE_THREAD 0x40000u
#define ZX_ERR_ALREADY_BOUND (-27)

enum {
    MAX_MAPPINGS = 256
};

/* An address that a process gave. Nothing may be read or written there until it is checked. */
typedef uintptr_t user_address;

struct object {
    enum zx_object_type type;
    size_t size, references;
    uint64_t koid;
    zx_signals_t signals;
    struct observer *observers;
    void (*destroy)(struct object *object); /* may be null */
    struct object *next_dead;
};

struct handle {
    struct object *object;
    zx_rights_t rights;
    zx_handle_t value;
};

/* Its pages are contiguous, and its own. */
struct vmo {
    struct object object;
    uint8_t *bytes;
    uint64_t stream_size;
};

struct job {
    struct object object;
    struct job *parent;
    struct object *exceptions; /* the kernel's end of the exception channel */
    bool denies_ambient_execute;
};

/* A VMAR or a mapping. Its parent is the range around it whose depth is one less. */
struct range_in_use {
    uint64_t start, end; /* both 0 if the slot is free */
    size_t depth;
    struct vmo *vmo; /* null for a VMAR */
    uint64_t vmar_koid;
};

/* A process, with its one thread. */
struct process {
    struct object object;
    char name[64]; /* for the console alone */
    struct job *job;
    int64_t exit_code;
    struct zx_exception_report exception;

    struct process *next; /* in the ring of those that run */
    struct frame frame;
    bool is_waiting, has_timed_out;
    size_t suspensions;
    const struct object *awaited; /* with `awaited_signals`, all that can end the wait; or null */
    zx_signals_t awaited_signals;
    zx_time_t deadline;

    uint64_t *tables; /* null once it has ended */
    struct range_in_use ranges[MAX_MAPPINGS];
    uint32_t handle_capacity;
    struct handle *handles;
};

/* A thread, an exception, a suspend token or a VMAR. */
struct part {
    struct object object;
    struct process *process;
    struct range_in_use range; /* a VMAR's */
    struct part *thread;       /* a token's */
};

extern struct process *current, *manager;
extern uint64_t handle_count;

/* Every new_ function gives an object with one reference, or null if memory runs out. */
void *new_object(enum zx_object_type type, size_t size, void (*destroy)(struct object *object));
void *hold_object(void *object);
void drop_object(void *dropped);

/* A handle with the rights that Zircon gives a new object. It takes over one reference. */
struct handle new_handle(void *object);

/* Move a handle into a process, or drop it and return 0. Pointers to its other handles go stale. */
zx_handle_t install_handle(struct process *process, struct handle handle);

/* The same for the current process, writing the value to the user address `out`. */
zx_status_t give_handle(struct handle handle, user_address out);
zx_status_t give_handles(struct handle first, struct handle second, user_address first_out,
                         user_address second_out);

/* ZX_OBJ_TYPE_NONE matches any type. */
zx_status_t find_handle(zx_handle_t value, enum zx_object_type type, zx_rights_t rights,
                        struct handle **handle);

/* Take a handle out of its table, with its reference. */
struct handle remove_handle(struct handle *handle);

bool user_may_read(user_address address, uint64_t size);
bool user_may_write(user_address address, uint64_t size);

/* Borrow bytes of the current process, or fail with INVALID_ARGS. */
zx_status_t user_bytes(user_address address, uint64_t size, struct bootpkg_span *bytes);

zx_status_t copy_to_user(user_address address, const void *bytes, size_t size);

/* The same, for a result that the caller may decline with a null address. */
zx_status_t copy_if_wanted(user_address address, const void *bytes, size_t size);

/* Change an object's signals, and tell the ports that wait for them. */
void change_signals(struct object *object, zx_signals_t cleared, zx_signals_t set);
void cancel_observers(const struct handle *handle);

/* A VMO of `size` bytes that starts with as much of `contents` as fits in its pages. */
struct vmo *new_vmo(uint64_t size, struct bootpkg_span contents);

static inline uint64_t vmo_size(const struct vmo *vmo)
{
    return round_up(vmo->stream_size, PAGE_BYTES);
}

struct part *new_root_vmar(struct process *process);

/* With an `*address` of 0, these find a free place. */
zx_status_t new_vmar(const struct part *parent, uint64_t address, uint64_t size,
                     struct part **vmar);
zx_status_t map_vmo(const struct part *vmar, uint64_t *address, struct vmo *vmo, uint64_t offset,
                    uint64_t size, unsigned flags);

/* Two connected channels or sockets. Both are null if memory runs out. */
void new_pair(enum zx_object_type type, struct handle ends[2]);

/* Queue a message for the peer of `end`. The handles move into it, or are dropped. */
zx_status_t send_message(struct object *end, struct bootpkg_span bytes,
                         const struct handle *handles, uint32_t count);
const struct object *peer_of(const struct object *end);

struct job *new_job(struct job *parent);
struct process *new_process(struct job *job, struct bootpkg_span name);
struct part *new_part(enum zx_object_type type, struct process *process);
void start_process(struct process *process, uint64_t entry, uint64_t stack, struct handle first,
                   uint64_t second);
void end_process(struct process *process, int64_t exit_code);

/* Stop the current process, and tell the nearest job that listens. With none, end it. */
void raise_exception(const struct zx_exception_report *report);

/* What a call returns in order to wait. It is then made again, until it returns something else. */
zx_status_t block_until(const struct object *object, zx_signals_t signals, zx_time_t deadline);
zx_status_t wait_for_items(user_address address, size_t count, zx_time_t deadline);
zx_time_t monotonic_time(void);

/* Have the next process run once this call returns. */
void end_turn(void);
_Noreturn void run_next_process(void);

void start_manager(struct vmo *zbi, struct vmo *bootfs);

/* A call as it comes from a trap. */
typedef zx_status_t packed_call(const uint64_t words[MAX_ARGUMENTS]);

zx_status_t dispatch_call(uint64_t number, user_address arguments);
zx_status_t dispatch_release_0_1_call(uint64_t number, const uint64_t words[MAX_ARGUMENTS]);

#define USER(type) user_address
#define AS_NARROWED(type, name) (type) given.name

#define DECLARE_CALL(name, ...)                              \
    zx_status_t sys_##name(EACH(AS_PARAMETER, __VA_ARGS__)); \
    packed_call unpack_##name;

/* Each word is cut to its parameter's type, since a caller need not clear the rest. */
#define DEFINE_UNPACK(name, ...)                                   \
    zx_status_t unpack_##name(const uint64_t words[MAX_ARGUMENTS]) \
    {                                                              \
        struct {                                                   \
            uint64_t EACH(AS_NAME, __VA_ARGS__);                   \
        } given;                                                   \
        memcpy(&given, words, sizeof given);                       \
        return sys_##name(EACH(AS_NARROWED, __VA_ARGS__));         \
    }

SYSTEM_CALLS(DECLARE_CALL, DECLARE_CALL)

#endif
