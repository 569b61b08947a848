/* Ordinals and flags of the protocols that we serve. */
#ifndef BOOTPKG_SERVER_PROTOCOL_H
#define BOOTPKG_SERVER_PROTOCOL_H

#define EPITAPH_ORDINAL 0xffffffffffffffffull

#define DIRECTORY_OPEN 0x568ddcb9a9cbb6d9ull
#define DIRECTORY_READ_DIRENTS 0x3582806bf27faa0aull
#define DIRECTORY_REWIND 0x16b1202af0f34c71ull
#define NODE_GET_ATTRIBUTES 0x3d4396a638ea053bull
#define NODE_GET_FLAGS 0x0176eb318f64ec23ull
#define NODE_CLOSE 0x5ac5d459ad7f657eull
#define NODE_QUERY 0x2658edee9decfc06ull
#define NODE_CLONE 0x20d8a7aba2168a79ull
#define NODE_ON_REPRESENTATION 0x5cb40567d80a510cull
#define FILE_READ 0x057e419a298c8edeull
#define FILE_READ_AT 0x1607a293a60d723eull
#define FILE_SEEK 0x78079168162c5207ull
#define FILE_GET_BACKING_MEMORY 0x00a6a9e654cbf62bull
#define FILE_DESCRIBE 0x68b5ac00c62906bcull

#define COMPONENT_RESOLVE 0x57f9cfe88bf1f2e5ull
#define COMPONENT_RESOLVE_WITH_CONTEXT 0x4d64b0de827070bdull
#define PACKAGE_RESOLVE 0x6611263be4052d4full
#define PACKAGE_RESOLVE_WITH_CONTEXT 0x4c255ae7260298d4ull
#define PACKAGE_GET_HASH 0x594e8b4db51efd87ull

/* fuchsia.io.Flags */
#define IO_CONNECT 0x1ull
#define IO_READ_BYTES 0x2ull
#define IO_WRITE_BYTES 0x4ull
#define IO_EXECUTE 0x8ull
#define IO_GET_ATTRIBUTES 0x10ull
#define IO_ENUMERATE 0x40ull
#define IO_TRAVERSE 0x80ull
#define IO_ALL_RIGHTS 0x1ffull
#define IO_READABLE (IO_CONNECT | IO_READ_BYTES | IO_GET_ATTRIBUTES | IO_ENUMERATE | IO_TRAVERSE)
#define IO_INHERIT_WRITE 0x2000ull
#define IO_INHERIT_EXECUTE 0x4000ull
#define IO_MAYBE_CREATE 0x10000ull
#define IO_MUST_CREATE 0x20000ull
#define IO_PROTOCOL_DIRECTORY 0x80000ull
#define IO_PROTOCOL_NODE 0x400000ull
#define IO_PROTOCOL_SERVICE (1ull << 32)
#define IO_PROTOCOL_FILE (1ull << 33)
#define IO_PROTOCOL_SYMLINK (1ull << 34)
#define IO_SEND_REPRESENTATION (1ull << 40)

enum {
    IO_MAX_TRANSFER = 8192,
    DIRENT_HEADER_SIZE = 10,
    DIRENT_DIRECTORY = 4,
    DIRENT_FILE = 8,
};

/* fuchsia.io.VmoFlags */
enum {
    VMO_READ = 1,
    VMO_WRITE = 2,
    VMO_EXECUTE = 4,
    VMO_PRIVATE = 0x10000,
    VMO_SHARED = 0x20000
};

/* The variants of a reply that can fail. */
enum {
    RESULT_SUCCESS = 1,
    RESULT_ERROR = 2,
    RESULT_FRAMEWORK_ERROR = 3
};

#endif
