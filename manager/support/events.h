/* Waiting for any number of handles at once, on one port. */
#ifndef BOOTPKG_MANAGER_SUPPORT_EVENTS_H
#define BOOTPKG_MANAGER_SUPPORT_EVENTS_H

#include "manager/support/system.h"

#define READABLE_OR_CLOSED (ZX_CHANNEL_READABLE | ZX_CHANNEL_PEER_CLOSED)

/* A century. A kernel that sees that nothing can run, as the harness does, skips to it at once. */
#define PATIENCE (ZX_SECOND * 3600 * 24 * 365 * 100)

struct watch;
typedef void watch_fn(struct watch *watch);

/* It owns its handle, and must stay where it is until it is closed. */
struct watch {
    zx_handle_t handle; /* 0 if it is not in use */
    zx_signals_t signals;
    watch_fn *on_signal;
    bool is_armed;
};

/* Call `on_signal` while the handle has one of the signals. On failure the handle is closed. */
BOOTPKG_MUST_USE enum bootpkg_status start_watch(struct watch *watch, zx_handle_t handle,
                                                 zx_signals_t signals, watch_fn *on_signal,
                                                 struct bootpkg_error *error);
void close_watch(struct watch *watch);

/* Act on one event; false if none came within this many nanoseconds, or the time is up. */
bool dispatch_event(zx_time_t patience);

/* The time is up once the kernel's clock reaches this, or the harness is interrupted. */
void set_time_limit(zx_time_t limit);
bool is_time_up(void);

#endif
