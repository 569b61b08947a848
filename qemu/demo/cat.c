/* Prints each file named in its args, or lists a path that ends in "/". Exits with 1 if it cannot.
 */
#include "qemu/runtime/runtime.h"

static void print_entry(struct bootpkg_span name, bool is_directory)
{
    zx_debug_write((const char *)name.data, name.size);
    print("%s", is_directory ? "/" : "");
}

static zx_status_t show(const char *path)
{
    struct bootpkg_span text = bootpkg_text(path);
    bool is_directory = load8(text, text.size - 1) == '/';
    zx_handle_t node;
    zx_status_t status = open_path(
        path, IO_READABLE | (is_directory ? IO_PROTOCOL_DIRECTORY : IO_PROTOCOL_FILE), &node);
    if (status != ZX_OK)
        return status;
    status = is_directory ? list_directory(node, print_entry) : print_file(node);
    zx_handle_close(node);
    return status;
}

int main(int argc, char **argv)
{
    int exit_code = 0;
    for (int i = 1; i < argc; i++) {
        zx_status_t status = show(argv[i]);
        if (status != ZX_OK) {
            print("cat: %s: %s", argv[i], status_text(status));
            exit_code = 1;
        }
    }
    return exit_code;
}
