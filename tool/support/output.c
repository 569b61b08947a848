#include "tool/support/output.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* A linked list, newest first, so that a signal handler always finds it whole. */
struct staged {
    const char *temporary, *path; /* a new folder has no `path` */
    const struct staged *next;
};

struct protected_file {
    const char *path, *why;
};

struct output {
    const char *path;
    bool is_stream;
    int descriptor;     /* of a file's temporary */
    struct buffer rest; /* what waits for a stream's front */
};

static LIST(struct protected_file) protected_files;
static _Atomic(const struct staged *) staged;
static int standard_output = STDOUT_FILENO;
static const int fatal_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE};

void discard_outputs(void)
{
    for (const struct staged *file = staged; file; file = file->next)
        unlinkat(AT_FDCWD, file->temporary, file->path ? 0 : AT_REMOVEDIR);
}

static void discard_and_end(int number)
{
    discard_outputs();
    signal(number, SIG_DFL);
    raise(number);
}

static void note_staged(const char *temporary, const char *path)
{
    if (!staged) {
        atexit(discard_outputs);
        for (size_t i = 0; i < COUNT_OF(fatal_signals); i++)
            if (signal(fatal_signals[i], discard_and_end) == SIG_IGN)
                signal(fatal_signals[i], SIG_IGN);
    }
    staged = NEW(struct staged, temporary, path, staged);
}

static _Noreturn void cannot_write(const char *path)
{
    die("cannot write %s: %s", path, strerror(errno));
}

static const char *temporary_for(const char *path)
{
    static unsigned count;
    const char *temporary;
    struct stat status;
    do
        temporary = beside(path, text_from(".bootpkg-%d-%u", getpid(), count++));
    while (lstat(temporary, &status) == 0);
    note_staged(temporary, path);
    return temporary;
}

static void write_pieces(int descriptor, const char *path, span_list pieces)
{
    const size_t step = 8 << 20;
    size_t total = 0, done = 0;
    FOR_EACH (piece, pieces)
        total += piece->size;
    FOR_EACH (piece, pieces) {
        for (struct bootpkg_span rest = *piece; rest.size;) {
            ssize_t written =
                TEMP_FAILURE_RETRY(write(descriptor, rest.data, min_size(rest.size, step)));
            if (written < 0)
                cannot_write(path);
            rest = span_after(rest, (size_t)written);
            done += (size_t)written;
            if (total > step)
                show_progress("writing", done, total);
        }
    }
}

static void write_and_close(int descriptor, const char *path, span_list pieces)
{
    if (descriptor < 0)
        cannot_write(path);
    write_pieces(descriptor, path, pieces);
    if (close(descriptor) != 0)
        cannot_write(path);
}

static int create(const char *temporary, mode_t mode)
{
    return open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
}

void reserve_standard_output(void)
{
    standard_output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (standard_output < 0 || dup2(STDERR_FILENO, STDOUT_FILENO) < 0)
        cannot_write("to standard output");
}

void protect_file(const char *path, const char *why)
{
    APPEND(protected_files, (struct protected_file){path, why});
}

static void seek(const struct output *output, size_t offset)
{
    if (lseek(output->descriptor, (off_t)offset, SEEK_SET) < 0)
        cannot_write(output->path);
}

struct output *begin_output(const char *path, size_t front_size)
{
    FOR_EACH (file, protected_files) {
        if (is_same_file(path, file->path))
            die("cannot write over %s: %s", path, file->why);
    }
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (is_standard_stream(path) || (exists && !S_ISREG(old.st_mode)))
        return NEW(struct output, path, .is_stream = true);
    const char *target = exists ? realpath(path, NULL) : NULL;
    int descriptor = create(temporary_for(target ? target : path), DEFFILEMODE);
    if (descriptor < 0)
        cannot_write(path);
    if (exists)
        fchmod(descriptor, old.st_mode & ACCESSPERMS);
    struct output *output = NEW(struct output, path, .descriptor = descriptor);
    seek(output, front_size);
    return output;
}

void add_to_output(struct output *output, struct bootpkg_span bytes)
{
    if (output->is_stream)
        buffer_add(&output->rest, bytes);
    else
        write_pieces(output->descriptor, output->path, (span_list){&bytes, 1});
}

static void write_stream(const struct output *output, span_list front)
{
    span_list pieces = {0};
    FOR_EACH (piece, front)
        APPEND(pieces, *piece);
    APPEND(pieces, buffer_span(output->rest));
    if (is_standard_stream(output->path))
        write_and_close(dup(standard_output), "to standard output", pieces);
    else
        write_and_close(open(output->path, O_WRONLY | O_CLOEXEC), output->path, pieces);
}

void end_output(struct output *output, span_list front)
{
    if (output->is_stream) {
        write_stream(output, front);
        return;
    }
    seek(output, 0);
    write_and_close(output->descriptor, output->path, front);
}

void stage_output(const char *path, span_list pieces)
{
    end_output(begin_output(path, 0), pieces);
}

void stage_bytes(const char *path, struct bootpkg_span bytes)
{
    stage_output(path, (span_list){&bytes, 1});
}

/* Make each folder that `path` passes through after its first `trusted` bytes. */
static void make_parents(const char *path, size_t trusted,
                         int (*examine)(const char *path, struct stat *status))
{
    char *prefix = text_from("%s", path);
    for (char *slash = prefix + trusted; (slash = strchr(slash + 1, '/')); *slash = '/') {
        struct stat status;
        *slash = 0;
        if (examine(prefix, &status) != 0) {
            if (mkdir(prefix, ACCESSPERMS) != 0)
                cannot_write(prefix);
            note_staged(text_from("%s", prefix), NULL);
        } else if (!S_ISDIR(status.st_mode)) {
            die("cannot write below %s: it is %s", prefix,
                S_ISLNK(status.st_mode) ? "a symbolic link" : "not a folder");
        }
    }
    free(prefix);
}

void stage_folder(const char *path)
{
    if (is_standard_stream(path))
        die_of_usage("standard output cannot take a folder; for one named '-', write './-'");
    if (!path[0])
        die("cannot write to a folder with an empty name");
    make_parents(text_from("%s/", path), 0, stat);
}

void stage_below(const char *folder, const char *path, struct bootpkg_span bytes, unsigned how)
{
    static struct map first_copies;
    const char *target = text_from("%s/%s", folder, path);
    struct stat old;
    make_parents(target, strlen(folder), lstat);
    bool exists = lstat(target, &old) == 0;
    if (!exists && errno != ENOENT)
        cannot_write(target);
    if (exists && !S_ISREG(old.st_mode))
        die("cannot write %s: it is %s", target,
            S_ISLNK(old.st_mode) ? "a symbolic link" : "not a regular file");

    const char *temporary = temporary_for(target);
    void **first_copy = map_slot(&first_copies, KEY(bytes));
    bool may_link = how & STAGE_AS_LINK && bytes.size && *first_copy;
    if (may_link && link(*first_copy, temporary) == 0)
        return;
    mode_t mode = how & STAGE_EXECUTABLE ? ACCESSPERMS : DEFFILEMODE;
    write_and_close(create(temporary, mode), target, (span_list){&bytes, 1});
    *first_copy = (void *)temporary;
}

void commit_outputs(void)
{
    sigset_t all, before;
    for (const struct staged *file = staged; file; file = file->next)
        if (file->path && is_directory(file->path))
            die("cannot write %s: it would be both a file and a folder", file->path);
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    for (const struct staged *file = staged; file; file = file->next)
        if (file->path && rename(file->temporary, file->path) != 0)
            cannot_write(file->path);
    staged = NULL;
    sigprocmask(SIG_SETMASK, &before, NULL);
}
