#include "tool/boot/child.h"
#include "tool/support/input.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

enum {
    EXIT_NOT_RUN = 127,
    MOST_LAST_LINES = 4
};

const char *descriptor_path(int descriptor, const char *what)
{
    if (descriptor < 0)
        die("%s: %s", what, strerror(errno));
    return text_from("/dev/fd/%d", descriptor);
}

int memory_descriptor(void)
{
    int descriptor = memfd_create("bootpkg", 0);
    if (descriptor < 0)
        die("cannot make a file for QEMU: %s", strerror(errno));
    return descriptor;
}

const char *memory_file(span_list pieces)
{
    int descriptor = memory_descriptor();
    FOR_EACH (piece, pieces) {
        for (struct bootpkg_span rest = *piece; rest.size;) {
            ssize_t written = write(descriptor, rest.data, rest.size);
            if (written < 0)
                die("cannot make a file for QEMU: %s", strerror(errno));
            rest = span_after(rest, (size_t)written);
        }
    }
    return descriptor_path(descriptor, "a file for QEMU");
}

const char *temporary_folder(void)
{
    const char *parent = getenv("TMPDIR");
    return mkdtemp(text_from("%s/bootpkg-XXXXXX", parent && parent[0] ? parent : "/tmp"));
}

/* A path that still holds in another folder; null if there is none. */
static const char *find_program(const char *name)
{
    if (name[0] == '/')
        return name;
    const char *folders = getenv("PATH"), *here = getcwd(NULL, 0);
    for (struct bootpkg_span rest = bootpkg_text(folders ? folders : "/bin:/usr/bin"); rest.size;) {
        const char *folder = text_of(span_split(&rest, ':'));
        const char *path =
            text_from("%s/%s/%s", folder[0] == '/' || !here ? "" : here, folder, name);
        if (access(path, X_OK) == 0 && !is_directory(path))
            return path;
    }
    return NULL;
}

pid_t spawn(text_list command, const char *folder, int output, int messages)
{
    const char *program = find_program(command.items[0]);
    if (!program) {
        complain("cannot run %s: %s", command.items[0], strerror(ENOENT));
        return 0;
    }
    APPEND(command, NULL);
    pid_t child = fork();
    if (child < 0)
        die("cannot start %s: %s", command.items[0], strerror(errno));
    if (child > 0)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
    dup2(output, STDOUT_FILENO);
    dup2(messages, STDERR_FILENO);
    if (!folder || chdir(folder) == 0)
        execvp(program, (char **)command.items);
    complain("cannot run %s: %s", command.items[0], strerror(errno));
    _exit(EXIT_NOT_RUN);
}

void pass_on_messages(int messages, struct buffer *said)
{
    uint8_t bytes[BUFSIZ];
    for (ssize_t size; (size = pread(messages, bytes, sizeof bytes, (off_t)said->size)) > 0;) {
        buffer_add(said, span_of(bytes, (size_t)size));
        fwrite(bytes, 1, (size_t)size, stderr);
    }
}

const char *last_words(struct buffer said)
{
    text_list lines = {0};
    for (struct bootpkg_span rest = buffer_span(said); rest.size;) {
        struct bootpkg_span line = span_split(&rest, '\n');
        if (line.size)
            APPEND(lines, printable(line));
    }
    size_t count = min_size(lines.count, MOST_LAST_LINES);
    if (!count)
        return "";
    return text_from(": %s", join((text_list){lines.items + lines.count - count, count}, "; "));
}
