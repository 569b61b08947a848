#include "tool/formats/decoding_thread.h"
#include "boot/zbi.h"
#include "tool/support/hashing.h"
#include "tool/support/report.h"
#include <pthread.h>
#include <sys/mman.h>

/* Linux 5.14 added it. An older one refuses it, which only costs time. */
#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23
#endif

enum {
    PREPARED_AHEAD = 8 << 20
};

struct decoding_thread {
    struct decoding decoding; /* first, so that a watcher finds the rest */
    pthread_t id;
    bool is_started;

    pthread_mutex_t lock; /* of what follows */
    pthread_cond_t has_changed;
    size_t readable, prepared;
    bool is_over;
};

static void publish(struct decoding_thread *thread, bool is_over)
{
    pthread_mutex_lock(&thread->lock);
    thread->readable = thread->decoding.done;
    thread->is_over = is_over;
    pthread_mutex_unlock(&thread->lock);
    pthread_cond_broadcast(&thread->has_changed);
}

static void publish_step(struct decoding *decoding)
{
    publish((struct decoding_thread *)decoding, false);
}

static void *run(void *context)
{
    struct decoding_thread *thread = context;
    decode(&thread->decoding, publish_step);
    publish(thread, true);
    return NULL;
}

/* A reader has time to spare, so it has the system clear the pages that the decoder needs next. */
static void prepare_pages(struct decoding_thread *thread)
{
    pthread_mutex_lock(&thread->lock);
    size_t from = thread->prepared,
           to = round_up(min_size(thread->readable + PREPARED_AHEAD, thread->decoding.size),
                         PAGE_BYTES);
    bool is_needed = from < to && !thread->is_over;
    thread->prepared = to;
    pthread_mutex_unlock(&thread->lock);
    if (is_needed)
        madvise(thread->decoding.out + from, to - from, MADV_POPULATE_WRITE);
}

struct decoding_thread *start_decoding_thread(const struct bootpkg_zbi_item *item,
                                              struct bootpkg_span *contents,
                                              struct bootpkg_error *error)
{
    struct decoding_thread *thread = NEW(struct decoding_thread, .lock = PTHREAD_MUTEX_INITIALIZER,
                                         .has_changed = PTHREAD_COND_INITIALIZER);
    bool has_room = begin_decoding(&thread->decoding, item, error);
    *contents = span_of(thread->decoding.out, thread->decoding.size);
    thread->is_started = has_room && core_count() > 1 && start_thread(&thread->id, run, thread);
    /* This brings all the payload's pages in, which the decoder need not wait for. */
    if (bootpkg_zbi_check_frames(item, error) != BOOTPKG_OK || !has_room) {
        if (thread->is_started)
            pthread_join(thread->id, NULL);
        release_contents(item, *contents);
        return NULL;
    }
    if (!thread->is_started) {
        decode(&thread->decoding, show_decoding);
        publish(thread, true);
    }
    return thread;
}

bool await_decoded(struct decoding_thread *thread, struct bootpkg_span part)
{
    size_t end = (size_t)(part.data - thread->decoding.out) + part.size;
    prepare_pages(thread);
    pthread_mutex_lock(&thread->lock);
    while (thread->readable < end && !thread->is_over)
        pthread_cond_wait(&thread->has_changed, &thread->lock);
    bool is_there = thread->readable >= end;
    pthread_mutex_unlock(&thread->lock);
    return is_there;
}

static void await_the_rest(struct decoding_thread *thread)
{
    struct bootpkg_span contents = span_of(thread->decoding.out, thread->decoding.size);
    for (size_t done = 0; done < contents.size && await_decoded(thread, span_first(contents, done));
         done += STEP_SIZE)
        show_progress("decompressing", done, contents.size);
}

struct bootpkg_span join_decoding_thread(struct decoding_thread *thread,
                                         struct bootpkg_error *error)
{
    if (thread->is_started) {
        await_the_rest(thread);
        pthread_join(thread->id, NULL);
    }
    return end_decoding(&thread->decoding, error);
}
