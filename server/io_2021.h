/* Ordinals and flags of the fuchsia.io of 2021. protocol.h has those that today's still knows. */
#ifndef BOOTPKG_SERVER_IO_2021_H
#define BOOTPKG_SERVER_IO_2021_H

#define OLD_NODE_CLOSE 0x5309c5bd1c33dc44ull
#define OLD_NODE_DESCRIBE 0x0ffcec215078dea0ull
#define OLD_NODE_SYNC 0x189d88326c18b519ull
#define OLD_FILE_READ 0x29b2b7074c95208cull
#define OLD_FILE_READ_AT 0x6527ee3fbc9c5749ull
#define OLD_FILE_SEEK 0x324968e9b8a0e394ull
#define OLD_FILE_GET_FLAGS 0x200be82ca523ab96ull
#define OLD_FILE_SET_FLAGS 0x713f375258671141ull
#define OLD_FILE_GET_BUFFER 0x4b93b8486666d951ull
#define OLD_FILE_WRITE 0x3b6432f57914225bull
#define OLD_FILE_WRITE_AT 0x4b29e1582ab379e4ull
#define OLD_FILE_TRUNCATE 0x5ec8f337359a2ddbull
#define OLD_DIRECTORY_UNLINK 0x5a0ff90760a8bc23ull
#define OLD_DIRECTORY_RENAME 0x0a8e00a247f3c905ull
#define OLD_DIRECTORY_QUERY_FILESYSTEM 0x4a879480f1d7875dull

/* Open's flags to create, truncate, append, and ask for a directory or a node are as today's. */
enum {
    OLD_READABLE = 0x1,
    OLD_WRITABLE = 0x2,
    OLD_ADMIN = 0x4,
    OLD_EXECUTABLE = 0x8,
    OLD_RIGHTS = OLD_READABLE | OLD_WRITABLE | OLD_ADMIN | OLD_EXECUTABLE,
    OLD_NO_REMOTE = 0x200000,
    OLD_POSIX = 0x1000000,
    OLD_NOT_DIRECTORY = 0x2000000,
    OLD_SAME_RIGHTS = 0x4000000,
};

/* The variants of NodeInfo. */
enum {
    INFO_SERVICE = 1,
    INFO_FILE = 2,
    INFO_DIRECTORY = 3
};

/* A node's mode, as in POSIX. */
enum {
    MODE_DIRECTORY = 040000,
    MODE_FILE = 0100000,
    MODE_READ = 0400,
    MODE_EXECUTE = 0100
};

enum {
    OLD_MAX_PATH = 4096,
    WIRE_OLD_UNION = 24
};

#endif
