#include "merkle/names.h"
#include "merkle/scheduler.h"
#include "tool/commands/command.h"
#include "tool/formats/codec.h"
#include "tool/support/hashing.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* At most this much is in memory at once. */
enum {
    WINDOW_SIZE = 64 * CHUNK_SIZE,
    MOST_FILES = 4096
};

/* Small files wait here, so that they share hash lanes and cores. */
struct batch {
    text_list paths;
    input_list inputs;
    size_t size;
};

static void hash_batch(struct batch *batch)
{
    span_list blobs = {0};
    FOR_EACH (input, batch->inputs)
        APPEND(blobs, input->bytes);
    const struct bootpkg_hash *roots = hash_blobs(blobs);
    for (size_t i = 0; i < blobs.count; i++) {
        print_line("%s  %s", HASH(&roots[i]), batch->paths.items[i]);
        release_input(batch->inputs.items[i]);
    }
    *batch = (struct batch){0};
}

static bool hash_in_windows(int descriptor, const char *path, struct input window)
{
    struct stat status;
    uint64_t size = fstat(descriptor, &status) == 0 ? (uint64_t)status.st_size : 0;
    hash_list digests = {0};
    while (window.bytes.size) {
        hash_next_part(window.bytes, size, &digests);
        release_input(window);
        if (window.bytes.size < WINDOW_SIZE)
            break;
        if (!read_more(descriptor, path, WINDOW_SIZE, &window))
            return false;
    }
    struct bootpkg_hash root = bootpkg_merkle_join(digests.items, digests.count, hash_backends());
    print_line("%s  %s", HASH(&root), path);
    return true;
}

static bool hash_file(int descriptor, const char *path, struct batch *batch)
{
    struct input window;
    if (!read_more(descriptor, path, WINDOW_SIZE, &window))
        return false;
    if (batch->size + window.bytes.size >= WINDOW_SIZE || batch->inputs.count == MOST_FILES)
        hash_batch(batch);
    if (window.bytes.size == WINDOW_SIZE)
        return hash_in_windows(descriptor, path, window);
    warn_of_lfs_pointer(window.bytes, path);
    APPEND(batch->paths, path);
    APPEND(batch->inputs, window);
    batch->size += window.bytes.size;
    return true;
}

static void choose_backend(const char *name)
{
    uint32_t backend = bootpkg_backend_named(bootpkg_text(name), bootpkg_cpu_backends());
    if (!backend && bootpkg_backend_named(bootpkg_text(name), UINT32_MAX))
        die("this CPU cannot run the back end '%s'; see --list-backends", name);
    if (!backend)
        die_of_usage("there is no back end '%s'; see --list-backends", name);
    force_backend(backend);
}

static int run(const struct arguments *arguments)
{
    if (flag_value(arguments, "list-backends")) {
        warn_if_given(arguments, "backend", "--list-backends hashes nothing");
        if (arguments->operands.count)
            warn("--list-backends hashes nothing, so %s is not read", arguments->operands.items[0]);
        FOR_EACH_BACKEND (backend, bootpkg_cpu_backends())
            print_line("%s", bootpkg_backend_name(backend));
        return EXIT_SUCCESS;
    }
    if (!arguments->operands.count)
        die_of_usage("hash needs a FILE");
    if (flag_value(arguments, "backend"))
        choose_backend(flag_value(arguments, "backend"));

    struct batch batch = {0};
    int status = EXIT_SUCCESS;
    FOR_EACH (path, arguments->operands) {
        int descriptor = is_standard_stream(*path) ? dup(STDIN_FILENO) : open(*path, O_RDONLY);
        if (descriptor < 0 || !hash_file(descriptor, *path, &batch)) {
            complain("%s: %s", *path, strerror(errno));
            status = EXIT_REFUSED;
        }
        if (descriptor >= 0)
            close(descriptor);
    }
    hash_batch(&batch);
    return status;
}

static const struct flag flags[] = {
    {"backend", "NAME", .help = "hash with this back end alone"},
    {"list-backends", NULL, .help = "print the back ends that this CPU can run"},
    {0},
};

const struct command hash_command = {
    .name = "hash",
    .usage = "[--backend NAME] FILE...",
    .summary = "Print the Merkle root of each file",
    .details = "A FILE of '-' is standard input.\n",
    .example = "out/meta.far",
    .most_operands = SIZE_MAX,
    .flags = flags,
    .run = run,
};
