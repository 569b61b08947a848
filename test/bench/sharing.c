/*
 * Times a verifier on one thread and on two, in turn: sharing REFERENCE.bootfs
 * It prints "scope <tab> way <tab> nanoseconds", from the best round. The second thread is already
 * running when the clock starts, as an idle worker would be.
 */
#include "test/bench/clock.h"
#include "test/support/fixture.h"
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#define MUST(call) ((call) == BOOTPKG_OK ? (void)0 : abort())

enum {
    ROUNDS = 25,
    PACKAGES = 80
};

enum scope {
    IMAGE,
    PACKAGE,
    BLOB
};

struct job {
    struct bootpkg_verifier *verifier;
    uint64_t budget;
    _Atomic enum {
        STARTING,
        READY,
        RUNNING,
        DONE
    } helper;
};

static struct bootpkg_span reference, largest_blob;
static unsigned package_number;
static cpu_set_t cores;

static struct bootpkg_verifier *open_verifier(enum scope scope)
{
    static uint64_t workspaces[2][1 << 16];
    struct bootpkg_options options = {.backends = bootpkg_cpu_backends()};
    struct bootpkg_resolver *resolver;
    struct bootpkg_package package;
    struct bootpkg_node boot, node;
    struct bootpkg_verifier *verifier;
    MUST(bootpkg_open(reference, &options, workspaces[0], sizeof workspaces[0], &resolver, NULL));
    if (scope == PACKAGE) {
        char url[64];
        snprintf(url, sizeof url, "fuchsia-boot:///package-%03u", package_number);
        MUST(bootpkg_resolve_package(resolver, NULL, bootpkg_text(url), &package, NULL));
        node = package.root;
    } else if (scope == BLOB) {
        MUST(bootpkg_lookup_boot(resolver, &boot, NULL));
        MUST(bootpkg_lookup(&boot, largest_blob, 0, &node, NULL));
    }
    MUST(bootpkg_verifier_open(resolver, scope == IMAGE ? NULL : &node, workspaces[1],
                               sizeof workspaces[1], &verifier, NULL));
    return verifier;
}

static void take_steps(const struct job *job)
{
    while (bootpkg_verifier_step(job->verifier, job->budget))
        continue;
}

/* Left to itself, the kernel may start both threads on one core. */
static void move_to_core(int skipped)
{
    cpu_set_t one = {0};
    for (int core = 0; core < CPU_SETSIZE; core++)
        if (CPU_ISSET(core, &cores) && skipped-- == 0)
            CPU_SET(core, &one);
    if (sched_setaffinity(0, sizeof one, &one) != 0)
        abort();
}

static void *help(void *context)
{
    struct job *job = context;
    move_to_core(1);
    for (job->helper = READY; job->helper != RUNNING;)
        continue;
    take_steps(job);
    job->helper = DONE;
    return NULL;
}

static double time_job(enum scope scope, uint64_t budget, bool has_help)
{
    struct job job = {open_verifier(scope), budget, STARTING};
    pthread_t helper;
    if (has_help && pthread_create(&helper, NULL, help, &job) != 0)
        abort();
    while (has_help && job.helper != READY)
        sched_yield();
    double start = nanoseconds(CLOCK_MONOTONIC);
    job.helper = RUNNING;
    take_steps(&job);
    while (has_help && job.helper != DONE)
        continue;
    MUST(bootpkg_verifier_finish(job.verifier, NULL));
    double time = nanoseconds(CLOCK_MONOTONIC) - start;
    if (has_help)
        pthread_join(helper, NULL);
    return time;
}

static void race(const char *name, enum scope scope, uint64_t budget)
{
    double whole = 0, in_steps = 0, shared = 0;
    for (int round = 0; round < ROUNDS; round++) {
        keep_least(&whole, time_job(scope, UINT64_MAX, false));
        keep_least(&in_steps, time_job(scope, budget, false));
        keep_least(&shared, time_job(scope, budget, true));
    }
    printf("%s\tone step\t%.0f\n%s\tsteps\t%.0f\n%s\ttwo threads\t%.0f\n", name, whole, name,
           in_steps, name, shared);
}

static void choose_largest_blob(void)
{
    size_t most = 0;
    for (struct bootpkg_bootfs_entry entry = {0}; next_bootfs_entry(reference, &entry);) {
        if (entry.contents.size > most) {
            most = entry.contents.size;
            largest_blob = entry.name;
        }
    }
}

static void choose_largest_package(void)
{
    uint64_t most = 0;
    unsigned largest = 0;
    for (package_number = 1; package_number < PACKAGES; package_number++) {
        uint64_t work = bootpkg_verifier_step(open_verifier(PACKAGE), 0);
        if (work > most) {
            most = work;
            largest = package_number;
        }
    }
    package_number = largest;
}

int main(int argc, char **argv)
{
    if (argc != 2 || !(reference = read_whole_file(argv[1])).data ||
        sched_getaffinity(0, sizeof cores, &cores) != 0)
        return 2;
    move_to_core(0);
    choose_largest_blob();
    choose_largest_package();
    race("image", IMAGE, 1 << 20);
    race("package", PACKAGE, 128 << 10);
    race("blob", BLOB, 128 << 10);
    return 0;
}
