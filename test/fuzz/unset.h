/* Telling MemorySanitizer which bytes have been set. In any other build these do nothing. */
#ifndef BOOTPKG_TEST_FUZZ_UNSET_H
#define BOOTPKG_TEST_FUZZ_UNSET_H

#ifdef __has_feature
#if __has_feature(memory_sanitizer)
#include <sanitizer/msan_interface.h>
#define MARK_SET __msan_unpoison
#define MARK_UNSET __msan_poison
#define REQUIRE_SET __msan_check_mem_is_initialized
#endif
#endif

#ifndef MARK_SET
#define MARK_SET(bytes, size) ((void)0)
#define MARK_UNSET(bytes, size) ((void)0)
#define REQUIRE_SET(bytes, size) ((void)0)
#endif

#endif
