/* The kernel's calls have Zircon's rights and errors. */
#include "test/programs/expect.h"

static void check_vmos(void)
{
    zx_handle_t vmo, child, copy, weak;
    uint64_t size;
    char byte;
    EXPECT_OK(zx_vmo_create(5000, 0, &vmo));
    EXPECT_TRUE(zx_vmo_get_size(vmo, &size) == ZX_OK && size == 8192);
    EXPECT_TRUE(zx_vmo_get_stream_size(vmo, &size) == ZX_OK && size == 5000);
    EXPECT_OK(zx_vmo_write(vmo, "x", 4096, 1));
    EXPECT(zx_vmo_read(vmo, &byte, 8192, 1), ZX_ERR_OUT_OF_RANGE);
    EXPECT(zx_vmo_read(vmo, &byte, UINT64_MAX, 2), ZX_ERR_OUT_OF_RANGE);
    EXPECT(zx_vmo_read(vmo, (void *)0x200000, 0, 1), ZX_ERR_INVALID_ARGS);
    EXPECT(zx_vmo_read(vmo, (void *)(uintptr_t)check_vmos, 0, 1), ZX_ERR_INVALID_ARGS);
    EXPECT(zx_vmo_create(UINT64_MAX, 0, &weak), ZX_ERR_NO_MEMORY);

    EXPECT(zx_vmo_create_child(vmo, 0x30, 1, 1, &child), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_vmo_create_child(vmo, 0x30, 4096, 1, &child));
    EXPECT(zx_vmo_write(child, "y", 0, 1), ZX_ERR_ACCESS_DENIED);
    EXPECT_OK(zx_vmo_create_child(child, ZX_VMO_CHILD_SNAPSHOT, 0, 9000, &copy));
    EXPECT_OK(zx_vmo_write(copy, "y", 0, 1));
    EXPECT_OK(zx_handle_close(vmo));
    EXPECT(zx_handle_close(vmo), ZX_ERR_BAD_HANDLE);
    EXPECT_TRUE(zx_vmo_read(child, &byte, 0, 1) == ZX_OK && byte == 'x');

    EXPECT(zx_handle_duplicate(child, ZX_RIGHT_WRITE, &weak), ZX_ERR_INVALID_ARGS);
    EXPECT_OK(zx_handle_duplicate(child, ZX_RIGHT_MAP, &weak));
    EXPECT(zx_handle_duplicate(weak, ZX_RIGHT_SAME_RIGHTS, &vmo), ZX_ERR_ACCESS_DENIED);
    EXPECT(zx_handle_replace(weak, ZX_RIGHT_READ, &vmo), ZX_ERR_INVALID_ARGS);
    EXPECT(zx_handle_close(weak), ZX_ERR_BAD_HANDLE);
    EXPECT(zx_vmo_replace_as_executable(copy, 0, &vmo), ZX_ERR_ACCESS_DENIED);
    EXPECT(zx_vmar_unmap(child, USER_BASE, 4096), ZX_ERR_WRONG_TYPE);
    EXPECT(harness_process_create("x", 1, &vmo, &weak), ZX_ERR_ACCESS_DENIED);
}

static void check_channels(void)
{
    zx_handle_t a, b, vmo, moved;
    uint32_t size, count;
    char bytes[4];
    EXPECT_OK(zx_channel_create(0, &a, &b));
    EXPECT(zx_channel_read(b, 0, bytes, NULL, 4, 0, NULL, NULL), ZX_ERR_SHOULD_WAIT);
    EXPECT_OK(zx_vmo_create(1, 0, &vmo));
    EXPECT_OK(zx_channel_write(a, 0, "abc", 3, &vmo, 1));
    EXPECT(zx_channel_write(a, 0, "abc", 3, &vmo, 1), ZX_ERR_BAD_HANDLE);
    EXPECT(zx_channel_write(a, 0, "abc", 65537, NULL, 0), ZX_ERR_OUT_OF_RANGE);
    EXPECT(zx_channel_write(a, 0, "abc", 3, &a, 1), ZX_ERR_NOT_SUPPORTED); /* which closes it */
    EXPECT(zx_channel_read(b, 0, bytes, &moved, 2, 1, &size, &count), ZX_ERR_BUFFER_TOO_SMALL);
    EXPECT_TRUE(size == 3 && count == 1);
    EXPECT_OK(zx_channel_read(b, 0, bytes, &moved, 4, 1, NULL, NULL));
    EXPECT(zx_channel_read(b, 0, bytes, NULL, 4, 0, NULL, NULL), ZX_ERR_PEER_CLOSED);
    EXPECT(zx_channel_write(b, 0, "abc", 3, &moved, 1), ZX_ERR_PEER_CLOSED);
    EXPECT(zx_handle_close(moved), ZX_ERR_BAD_HANDLE);

    /* Each channel holds the one before, and closing the last must not overflow the kernel's stack.
     */
    for (int i = 0; i < 5000; i++) {
        EXPECT_OK(zx_channel_create(0, &a, &moved));
        EXPECT_OK(zx_channel_write(a, 0, "", 0, &b, 1));
        EXPECT_OK(zx_handle_close(a));
        b = moved;
    }
    EXPECT_OK(zx_handle_close(b));
}

static void check_backing_memory(void)
{
    zx_handle_t file;
    struct received reply;
    char magic[4];
    EXPECT_OK(open_path("/pkg/bin/zircon", IO_READ_BYTES, &file));
    struct bootpkg_fidl_writer request = begin_request(FILE_GET_BACKING_MEMORY, true);
    bootpkg_fidl_put(&request, VMO_READ);
    EXPECT_OK(send_request(file, request, 0));
    EXPECT_OK(receive_result(file, &reply));
    EXPECT_TRUE(zx_vmo_read(reply.handles[0], magic, 0, 4) == ZX_OK &&
                memcmp(magic, "\177ELF", 4) == 0);
    EXPECT(zx_vmo_write(reply.handles[0], magic, 0, 4), ZX_ERR_ACCESS_DENIED);
}

int main(int argc, char **argv)
{
    (void)argc, (void)argv;
    check_vmos();
    check_channels();
    check_backing_memory();
    return 0;
}
