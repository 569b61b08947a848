#include "tool/support/input.h"
#include "boot/zbi.h"
#include "far/far.h"
#include "tool/support/output.h"
#include "tool/support/report.h"
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SMALLEST_MAPPED = 64 << 10,
    SMALLEST_MAPPED_AT_FIRST = 8 << 10,
    FIRST_MAPPINGS = 4096,
    LFS_POINTER_LIMIT = 1024
};

struct mapping {
    struct bootpkg_span bytes;
    const char *message;
};

static text_list files_read;
static LIST(struct mapping) mappings;

/* A mapped file that shrinks, or whose disk fails, raises SIGBUS. */
static void report_bus_error(int signal, siginfo_t *info, void *context)
{
    (void)signal;
    (void)context;
    const char *message = "bootpkg: an input file could not be read\n";
    FOR_EACH (mapping, mappings) {
        if ((uintptr_t)info->si_addr - (uintptr_t)mapping->bytes.data < mapping->bytes.size)
            message = mapping->message;
    }
    (void)!write(STDERR_FILENO, message, strlen(message));
    discard_outputs();
    _exit(EXIT_REFUSED);
}

static bool map_more(int descriptor, const char *path, off_t offset, size_t size,
                     struct input *input)
{
    void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, offset);
    if (data == MAP_FAILED)
        return false;
    char name[512];
    bootpkg_format(name, sizeof name, "%s", path);
    *input = (struct input){.bytes = span_of(data, size), .is_mapped = true};
    if (!mappings.count)
        sigaction(SIGBUS,
                  &(struct sigaction){.sa_sigaction = report_bus_error, .sa_flags = SA_SIGINFO},
                  NULL);
    APPEND(mappings,
           (struct mapping){input->bytes,
                            text_from("bootpkg: %s: it shrank, or could not be read\n", name)});
    lseek(descriptor, offset + (off_t)size, SEEK_SET);
    return true;
}

/* At first, room for one byte more than is expected, so that the end shows without growing. */
static bool make_room(struct buffer *buffer, size_t expected, size_t limit)
{
    if (buffer->size < buffer->capacity)
        return true;
    size_t wanted = buffer->capacity ? 2 * buffer->capacity + SMALLEST_MAPPED : expected + 1;
    buffer->capacity = min_size(wanted, limit);
    uint8_t *data = realloc(buffer->data, buffer->capacity);
    if (!data)
        return false;
    buffer->data = data;
    return true;
}

static bool fill_buffer(int descriptor, size_t expected, size_t limit, struct buffer *buffer)
{
    while (buffer->size < limit) {
        if (!make_room(buffer, expected, limit))
            return false;
        ssize_t got = TEMP_FAILURE_RETRY(
            read(descriptor, buffer->data + buffer->size, buffer->capacity - buffer->size));
        if (got <= 0)
            return got == 0;
        buffer->size += (size_t)got;
    }
    return true;
}

static bool read_to_end(int descriptor, size_t expected, size_t limit, struct input *input)
{
    struct buffer buffer = {0};
    if (!fill_buffer(descriptor, expected, limit, &buffer)) {
        free(buffer.data);
        return false;
    }
    *input = (struct input){.bytes = span_of(buffer.data, buffer.size)};
    return true;
}

/* A mapped file's pages can be given back, but a process may have only so many mappings. */
static bool is_worth_mapping(size_t size)
{
    return size >= (mappings.count < FIRST_MAPPINGS ? SMALLEST_MAPPED_AT_FIRST : SMALLEST_MAPPED);
}

bool read_more(int descriptor, const char *path, size_t limit, struct input *input)
{
    struct stat status;
    size_t expected = 0;
    if (fstat(descriptor, &status) == 0 && (S_ISREG(status.st_mode) || S_ISBLK(status.st_mode))) {
        off_t offset = lseek(descriptor, 0, SEEK_CUR), end = lseek(descriptor, 0, SEEK_END);
        lseek(descriptor, offset, SEEK_SET);
        expected = end > offset ? min_size((size_t)(end - offset), limit) : 0;
        if (is_worth_mapping(expected) && map_more(descriptor, path, offset, expected, input))
            return true;
    }
    return read_to_end(descriptor, expected, limit, input);
}

void release_input(struct input input)
{
    if (input.is_mapped)
        munmap((void *)input.bytes.data, input.bytes.size);
    else
        free((void *)input.bytes.data);
}

static _Noreturn void cannot_read(const char *path, const char *named_in)
{
    const char *name = path[0] ? path : "the source is empty";
    if (named_in)
        die("%s: %s: %s", named_in, name, strerror(errno));
    die("%s: %s", name, strerror(errno));
}

bool is_standard_stream(const char *path)
{
    return same_text(path, "-");
}

static struct input read_whole(const char *path, const char *named_in)
{
    /* One byte more than any image, so that a reader can tell what is too large. */
    const size_t limit = UINT32_MAX + 1ull;
    static struct map by_inode;
    struct stat status;
    bool is_stream = !named_in && is_standard_stream(path);
    int descriptor = is_stream ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        cannot_read(path, named_in);
    work_on(path);
    void **known = map_slot(&by_inode, KEY(((uint64_t[]){status.st_dev, status.st_ino})));
    if (!*known) {
        *known = allocate(1, sizeof(struct input));
        if (!read_more(descriptor, path, limit, *known))
            cannot_read(path, named_in);
    }
    close(descriptor);
    if (!is_stream)
        note_dependency(path);
    return *(struct input *)*known;
}

#define LFS_ADVICE "this is a Git LFS pointer, not the file that it stands for; run 'git lfs pull'"

static bool is_lfs_pointer(struct bootpkg_span bytes)
{
    if (bytes.size >= LFS_POINTER_LIMIT || !holds_text(bytes, "\noid sha256:"))
        return false;
    return span_starts_with(bytes, TEXT("version https://git-lfs.github.com/spec/")) ||
           span_starts_with(bytes, TEXT("version https://hawser.github.com/spec/"));
}

void warn_of_lfs_pointer(struct bootpkg_span bytes, const char *path)
{
    static struct map warned;
    if (is_lfs_pointer(bytes) && set_add(&warned, bootpkg_text(path)))
        warn("%s: " LFS_ADVICE, path);
}

struct input read_contents(const char *path, const char *named_in)
{
    struct input input = read_whole(path, named_in);
    warn_of_lfs_pointer(input.bytes, path);
    return input;
}

struct input read_input(const char *path, const char *named_in)
{
    struct input input = read_whole(path, named_in);
    if (is_lfs_pointer(input.bytes))
        die("%s: " LFS_ADVICE, path);
    return input;
}

/* By its byte-order mark, or by the NUL that is half of an ASCII character. Null if neither. */
static const char *utf16_encoding(struct bootpkg_span bytes)
{
    if (bytes.size < 2)
        return NULL;
    bool is_first_nul = bytes.data[0] == 0, is_second_nul = bytes.data[1] == 0;
    if (span_starts_with(bytes, TEXT("\xff\xfe")) || (!is_first_nul && is_second_nul))
        return "UTF-16LE";
    if (span_starts_with(bytes, TEXT("\xfe\xff")) || (is_first_nul && !is_second_nul))
        return "UTF-16BE";
    return NULL;
}

static struct bootpkg_span from_utf16(struct bootpkg_span bytes, const char *encoding,
                                      const char *path)
{
    size_t in_left = bytes.size, capacity = 2 * bytes.size, out_left = capacity;
    char *in = (char *)bytes.data, *text = allocate(capacity, 1), *out = text;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1 || iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1)
        die("%s: it starts like %s, but is not; save it as UTF-8", path, encoding);
    iconv_close(converter);
    return span_of(text, capacity - out_left);
}

char *decode_text(struct bootpkg_span bytes, const char *path)
{
    if (load32(bytes, ZBI_TYPE) == ZBI_TYPE_CONTAINER &&
        load32(bytes, ZBI_EXTRA) == ZBI_CONTAINER_MAGIC)
        die("%s: this is a ZBI, where a manifest or config is expected", path);
    if (span_starts_with(bytes, FAR_MAGIC))
        die("%s: this is a FAR archive, where a manifest or config is expected", path);
    const char *encoding = utf16_encoding(bytes);
    if (encoding)
        bytes = from_utf16(bytes, encoding, path);
    while (span_skip(&bytes, TEXT("\ufeff")))
        continue;

    size_t number = 1;
    for (struct bootpkg_span rest = bytes; rest.size; number++) {
        struct bootpkg_span line = span_split(&rest, '\n');
        if (!bootpkg_utf8_valid(line) || bootpkg_span_find(line, 0) < line.size)
            die("%s: line %zu is not text in UTF-8 or UTF-16; save the file as UTF-8", path,
                number);
    }
    return text_of(bytes);
}

char *read_text(const char *path, const char *named_in)
{
    return decode_text(read_input(path, named_in).bytes, path);
}

void note_dependency(const char *path)
{
    static struct map noted;
    if (set_add(&noted, bootpkg_text(path)))
        APPEND(files_read, path);
}

text_list dependencies(void)
{
    return files_read;
}

void drop_pages(struct input input)
{
    if (input.is_mapped)
        madvise((void *)input.bytes.data, input.bytes.size, MADV_DONTNEED);
}

bool is_directory(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    if (is_standard_stream(a) || is_standard_stream(b))
        return false;
    if (same_text(a, b))
        return true;
    if (stat(a, &first) != 0 || stat(b, &second) != 0)
        return false;
    return first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

const char *beside(const char *file, const char *path)
{
    if (path[0] == '/')
        return path;
    struct bootpkg_span name = bootpkg_text(file);
    return text_from("%.*s%s", SPAN(span_first(name, bootpkg_span_past_last(name, '/'))), path);
}
