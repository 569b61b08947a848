/* Resolves a package and its subpackage over channels, and prints a file of each. */
#include "test/programs/expect.h"
#include <bootpkg/resolver.h>

enum {
    REPLY_CONTEXT_AT = FIDL_HEADER_SIZE + WIRE_UNION + WIRE_VECTOR,
    PACKAGE_INVALID_CONTEXT = 11,
    COMPONENT_INVALID_ARGS = 3
};

static void print_message(zx_handle_t directory)
{
    zx_handle_t file;
    EXPECT_OK(open_at(directory, "data/message", IO_READ_BYTES, &file));
    EXPECT_OK(print_file(file));
}

static zx_status_t resolve(zx_handle_t resolver, uint64_t ordinal, struct bootpkg_span url,
                           const uint8_t *context, zx_handle_t directory, struct received *reply)
{
    struct bootpkg_fidl_writer request = begin_request(ordinal, true);
    bootpkg_fidl_put_count(&request, url.size);
    if (context)
        bootpkg_fidl_put_count(&request, BOOTPKG_CONTEXT_SIZE);
    if (directory)
        bootpkg_fidl_put(&request, FIDL_HANDLE_PRESENT);
    bootpkg_fidl_put_bytes(&request, url);
    bootpkg_fidl_put_bytes(&request, span_of(context, context ? BOOTPKG_CONTEXT_SIZE : 0));
    EXPECT_OK(send_request(resolver, request, directory));
    return receive_result(resolver, reply);
}

int main(int argc, char **argv)
{
    (void)argc, (void)argv;
    zx_handle_t packages, components, directory, server;
    struct received reply;
    uint8_t context[BOOTPKG_CONTEXT_SIZE];
    EXPECT_OK(connect_protocol("fuchsia.pkg.PackageResolver", &packages));
    EXPECT_OK(connect_protocol("fuchsia.component.resolution.Resolver", &components));

    EXPECT_OK(zx_channel_create(0, &directory, &server));
    EXPECT_OK(
        resolve(packages, PACKAGE_RESOLVE, TEXT("fuchsia-boot:///outer"), NULL, server, &reply));
    memcpy(context, reply.bytes.data + REPLY_CONTEXT_AT, sizeof context);
    print_message(directory);

    EXPECT_OK(zx_channel_create(0, &directory, &server));
    EXPECT_OK(
        resolve(packages, PACKAGE_RESOLVE_WITH_CONTEXT, TEXT("inner"), context, server, &reply));
    print_message(directory);

    EXPECT_OK(resolve(components, COMPONENT_RESOLVE_WITH_CONTEXT, TEXT("inner#meta/inner.cm"),
                      context, 0, &reply));
    print_message(reply.handles[reply.handle_count - 1]);

    context[0] ^= 1;
    EXPECT_OK(zx_channel_create(0, &directory, &server));
    EXPECT(resolve(packages, PACKAGE_RESOLVE_WITH_CONTEXT, TEXT("inner"), context, server, &reply),
           PACKAGE_INVALID_CONTEXT);
    EXPECT(receive(directory, &reply), ZX_ERR_PEER_CLOSED);
    EXPECT(resolve(components, COMPONENT_RESOLVE_WITH_CONTEXT, TEXT("inner#meta/inner.cm"), context,
                   0, &reply),
           COMPONENT_INVALID_ARGS);
    print("a forged context was refused");
    return 0;
}
