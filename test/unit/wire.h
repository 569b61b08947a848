/*
 * Messages laid out byte by byte, with none of the library's encoder or constants.
 *
 *   02000001    bytes in hex                 q1f        a 64-bit number in hex
 *   P           eight bytes of 0xff          'text'     bytes, padded to 8
 *   <selector>  its ordinal, by SHA-256      "text"     bytes, not padded
 */
#ifndef BOOTPKG_TEST_UNIT_WIRE_H
#define BOOTPKG_TEST_UNIT_WIRE_H

#include "test/unit/check.h"

/* The headers of a two-way call or its reply, of a flexible one, and of a one-way message. */
#define CALL(selector) "07000000 02000001 <" selector "> "
#define FLEXIBLE_CALL(selector) "07000000 02008001 <" selector "> "
#define SEND(selector) "00000000 02000001 <" selector "> "

#define HANDLE " ffffffff 00000000 "
#define EMPTY_SUCCESS "q1 00000000 00000100"
#define ERROR(bytes) "q2 " bytes " 00000100"

/* The latest reply. */
extern struct bootpkg_reply reply;

/* Whether messages go to the server that also speaks the older fuchsia.io. */
extern bool serves_io_2021;

struct bootpkg_span bytes_of(const char *text);

/* Send a message with this many new channels. */
void send_message(struct bootpkg_connection *connection, const char *message, size_t handles);

void expect_reply(const char *expected);
void expect_greeting(const char *expected);

/* Send a call with no handles, and expect its own header and then `body`. */
void expect_call(struct bootpkg_connection *connection, const char *header, const char *arguments,
                 const char *body);

/* Open a path. Returns the epitaph's status, or 0 and the new connection. */
int32_t open_path(struct bootpkg_connection *directory, const char *path, uint64_t flags,
                  struct bootpkg_connection *opened);

/* The message must close its connection, have no other effect, and leak no handle. */
void expect_malformed(struct bootpkg_connection connection, const char *message, size_t handles);

#endif
