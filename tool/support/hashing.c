#include "tool/support/hashing.h"
#include "merkle/names.h"
#include "merkle/scheduler.h"
#include "tool/support/report.h"
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    HELPER_STACK_BYTES = 1 << 20,
    SHORTEST_STEP = 512 << 10,
    LONGEST_STEP = 16 << 20
};

struct chunk {
    struct bootpkg_span bytes;
    size_t index;
};

struct work {
    LIST(struct chunk) chunks;
    struct bootpkg_hash *digests;
    uint64_t total_bytes;
    _Atomic uint64_t bytes_taken;
    _Atomic size_t next_chunk;
    pthread_t reporter;
    bytes_awaiter *await; /* null if all are there */
    void *context;
};

static uint32_t backends;

size_t core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

uint32_t hash_backends(void)
{
    if (!backends)
        backends = bootpkg_cpu_backends();
    return backends;
}

void force_backend(uint32_t backend)
{
    backends = bootpkg_only_backend(bootpkg_cpu_backends(), backend);
}

static void *take_chunks(void *context)
{
    struct work *work = context;
    struct bootpkg_scheduler scheduler;
    bootpkg_scheduler_init(&scheduler, backends, bootpkg_keep_digest, work->digests);
    for (size_t next; (next = work->next_chunk++) < work->chunks.count;) {
        struct chunk chunk = work->chunks.items[next];
        if (work->await && !work->await(work->context, chunk.bytes))
            break;
        uint64_t done = atomic_fetch_add(&work->bytes_taken, chunk.bytes.size);
        if (work->total_bytes && pthread_equal(pthread_self(), work->reporter))
            show_progress("hashing", done, work->total_bytes);
        bootpkg_scheduler_add(&scheduler, chunk.bytes, chunk.index, next);
    }
    bootpkg_scheduler_flush(&scheduler);
    return NULL;
}

/* Left alone, a new thread often waits on its maker's core for a tick, though another is idle. */
static void nudge_to_another_core(pthread_t thread)
{
    cpu_set_t all;
    int core = sched_getcpu();
    if (core < 0 || sched_getaffinity(0, sizeof all, &all) != 0)
        return;
    cpu_set_t others = all;
    CPU_CLR(core, &others);
    pthread_setaffinity_np(thread, sizeof others, &others);
    pthread_setaffinity_np(thread, sizeof all, &all);
}

bool start_thread(pthread_t *thread, void *(*run)(void *), void *context)
{
    pthread_attr_t small_stack;
    pthread_attr_init(&small_stack);
    pthread_attr_setstacksize(&small_stack, HELPER_STACK_BYTES);
    if (pthread_create(thread, &small_stack, run, context) != 0)
        return false;
    nudge_to_another_core(*thread);
    return true;
}

/* This thread works too, so a thread that cannot be started is no failure. */
static void run_on_cores(size_t cores, void *(*worker)(void *), void *context, uint64_t bytes)
{
    size_t wanted = min_size(cores - 1, bytes / CHUNK_SIZE), started = 0;
    pthread_t *helpers = allocate(wanted, sizeof *helpers);
    while (started < wanted && start_thread(&helpers[started], worker, context))
        started++;
    worker(context);
    while (started)
        pthread_join(helpers[--started], NULL);
    free(helpers);
}

static void hash_chunks(struct work *work, uint64_t bytes)
{
    hash_backends();
    work->digests = allocate(work->chunks.count, sizeof *work->digests);
    work->reporter = pthread_self();
    size_t cores = core_count();
    run_on_cores(work->await && cores > 1 ? cores - 1 : cores, take_chunks, work, bytes);
    if (work->total_bytes)
        show_progress("hashing", work->bytes_taken, work->total_bytes);
    free(work->chunks.items);
}

static void add_chunks(struct work *work, struct bootpkg_span bytes, size_t first_index)
{
    for (size_t i = 0; i < chunk_count(bytes.size); i++)
        APPEND(work->chunks, (struct chunk){chunk_of(bytes, i), first_index + i});
}

struct bootpkg_hash *hash_arriving_blobs(span_list blobs, bytes_awaiter *await, void *context)
{
    struct work work = {.await = await, .context = context};
    struct map by_address = {0};
    struct body {
        size_t first_blob, first_chunk;
    };
    for (size_t i = 0; i < blobs.count; i++) {
        void **known = map_slot(&by_address, KEY(blobs.items[i]));
        if (*known)
            continue;
        *known = NEW(struct body, i, work.chunks.count);
        add_chunks(&work, blobs.items[i], 0);
        work.total_bytes += blobs.items[i].size;
    }
    hash_chunks(&work, work.total_bytes);
    struct bootpkg_hash *roots = allocate(blobs.count, sizeof *roots);
    for (size_t i = 0; i < blobs.count; i++) {
        const struct body *body = *map_slot(&by_address, KEY(blobs.items[i]));
        if (body->first_blob < i)
            roots[i] = roots[body->first_blob];
        else
            roots[i] = bootpkg_merkle_join(work.digests + body->first_chunk,
                                           chunk_count(blobs.items[i].size), backends);
    }
    return roots;
}

struct bootpkg_hash *hash_blobs(span_list blobs)
{
    return hash_arriving_blobs(blobs, NULL, NULL);
}

void hash_next_part(struct bootpkg_span part, uint64_t total_size, hash_list *digests)
{
    struct work work = {.total_bytes = total_size, .bytes_taken = digests->count * CHUNK_SIZE};
    add_chunks(&work, part, digests->count);
    hash_chunks(&work, part.size);
    for (size_t i = 0; i < work.chunks.count; i++)
        APPEND(*digests, work.digests[i]);
    free(work.digests);
}

struct verifying {
    struct bootpkg_verifier *verifier;
    uint64_t total_bytes;
    pthread_t reporter;
};

/* Long steps keep the lanes full, and short ones at the end let all cores finish together. */
static void *take_steps(void *context)
{
    const struct verifying *verifying = context;
    const size_t share = 2 * core_count();
    for (uint64_t left = verifying->total_bytes; left;) {
        left = bootpkg_verifier_step(verifying->verifier,
                                     min_size(SHORTEST_STEP + left / share, LONGEST_STEP));
        if (pthread_equal(pthread_self(), verifying->reporter))
            show_progress("hashing", verifying->total_bytes - left, verifying->total_bytes);
    }
    return NULL;
}

bool verify_all_blobs(const struct bootpkg_resolver *resolver, bootpkg_watcher *watcher_or_null,
                      void *context)
{
    struct verifying verifying = {.reporter = pthread_self()};
    struct bootpkg_error error;
    size_t size = bootpkg_verifier_workspace_size(resolver, NULL);
    or_die(
        bootpkg_verifier_open(resolver, NULL, allocate(size, 1), size, &verifying.verifier, &error),
        "blobs", &error);
    bootpkg_verifier_watch(verifying.verifier, watcher_or_null, context);
    verifying.total_bytes = bootpkg_verifier_step(verifying.verifier, 0);
    run_on_cores(core_count(), take_steps, &verifying, verifying.total_bytes);
    return bootpkg_verifier_finish(verifying.verifier, NULL) == BOOTPKG_OK;
}
