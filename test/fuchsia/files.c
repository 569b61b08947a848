/* Uses /pkg through Fuchsia's own C library and fdio, and prints what each call gave. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LARGE_SIZE = 20000
};

static void report(const char *what, long result)
{
    printf("%s: %s\n", what, result < 0 ? strerror(errno) : "ok");
}

static void print_read(const char *what, const char *bytes, ssize_t size)
{
    if (size < 0)
        report(what, size);
    else
        printf("%s: '%.*s'\n", what, (int)size, bytes);
}

static void read_and_seek(void)
{
    char bytes[64];
    int file = open("/pkg/data/hello", O_RDONLY);
    report("open", file);
    print_read("read", bytes, read(file, bytes, 5));
    printf("seek: %ld\n", (long)lseek(file, -5, SEEK_END));
    print_read("pread", bytes, pread(file, bytes, 3, 1));
    print_read("read on", bytes, read(file, bytes, sizeof bytes));
    print_read("read at the end", bytes, read(file, bytes, sizeof bytes));
    report("seek before the start", lseek(file, -1, SEEK_SET));
    report("write", write(file, "x", 1));
    report("close", close(file));
}

/* It takes several messages. */
static void read_and_map_a_large_file(void)
{
    static char bytes[LARGE_SIZE + 1];
    int file = open("/pkg/data/large", O_RDONLY);
    printf("large read: %zd\n", read(file, bytes, sizeof bytes));
    const char *mapped = mmap(NULL, LARGE_SIZE, PROT_READ, MAP_PRIVATE, file, 0);
    if (mapped == MAP_FAILED)
        report("mmap", -1);
    else
        printf("mmap: %s, ending in '%.5s'\n", memcmp(mapped, bytes, LARGE_SIZE) ? "other" : "same",
               mapped + LARGE_SIZE - 5);
    mapped = mmap(NULL, LARGE_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    report("mmap to write", mapped == MAP_FAILED ? -1 : 0);
}

static void print_stat(const char *path)
{
    struct stat status;
    if (stat(path, &status) < 0)
        report(path, -1);
    else
        printf("%s: %s of %ld bytes\n", path, S_ISDIR(status.st_mode) ? "directory" : "file",
               (long)status.st_size);
}

static void list(const char *path)
{
    DIR *directory = opendir(path);
    if (!directory) {
        report(path, -1);
        return;
    }
    printf("%s has", path);
    for (struct dirent *entry; (entry = readdir(directory));)
        printf(" %s%s", entry->d_name, entry->d_type == DT_DIR ? "/" : "");
    rewinddir(directory);
    printf(", and then %s again\n", readdir(directory)->d_name);
    closedir(directory);
}

int main(void)
{
    read_and_seek();
    read_and_map_a_large_file();
    print_stat("/pkg/data/hello");
    print_stat("/pkg/data");
    print_stat("/pkg/data/absent");
    list("/pkg");
    list("/pkg/data");
    list("/pkg/meta");
    report("open to write", open("/pkg/data/hello", O_RDWR));
    report("create", open("/pkg/data/new", O_WRONLY | O_CREAT, 0600));
    report("unlink", unlink("/pkg/data/hello"));
    report("open the other", open("/pkg/data/other", O_RDONLY));
    return 0;
}
