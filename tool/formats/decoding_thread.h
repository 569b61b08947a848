/* Decompressing an item on a thread of its own, while others read what is already there. */
#ifndef BOOTPKG_TOOL_FORMATS_DECODING_THREAD_H
#define BOOTPKG_TOOL_FORMATS_DECODING_THREAD_H

#include "tool/formats/codec.h"

struct decoding_thread;

/*
 * `*contents` is where the bytes will be. With no core or thread to spare, they are all there on
 * return. On failure, null and a message.
 */
struct decoding_thread *start_decoding_thread(const struct bootpkg_zbi_item *item,
                                              struct bootpkg_span *contents,
                                              struct bootpkg_error *error);

/* Wait until that part of the contents may be read. False if it never may. For any thread. */
bool await_decoded(struct decoding_thread *thread, struct bootpkg_span part);

/* Returns what item_contents() would. Nothing may still be reading, as a failure frees them. */
struct bootpkg_span join_decoding_thread(struct decoding_thread *thread,
                                         struct bootpkg_error *error);

#endif
