#include "test/unit/check.h"
#include <stdlib.h>

Test(index, one_bad_entry_refuses_the_whole)
{
#define ROOT "0123456789abcdef0123456789abcdef0123456789abcdef0123456789ABCDEF"
    static const char *const good[] = {"", "a/0=" ROOT, "b/0=" ROOT "\r\na/x=" ROOT "\n", "{}",
                                       " {\"a\":\"" ROOT "\"}\n"};
    static const char *const bad[] = {"\n",
                                      "a=" ROOT,
                                      "a/0/0=" ROOT,
                                      "A/0=" ROOT,
                                      "a/0=" ROOT "0",
                                      "a/0=" ROOT "\n\n",
                                      "{\"a\":1}",
                                      "{\"A\":\"" ROOT "\"}",
                                      "{\"a/\":\"" ROOT "\"}",
                                      "{\"a\":\"" ROOT "\",}",
                                      "{} x"};
    struct bootpkg_resolver *resolver;
    for (size_t i = 0; i < COUNT_OF(good) + COUNT_OF(bad); i++) {
        struct bootpkg_span text =
            bootpkg_text(i < COUNT_OF(good) ? good[i] : bad[i - COUNT_OF(good)]);
        size_t size = bootpkg_vmos_workspace_size(0, text);
        ASSERT_STATUS(bootpkg_vmos_open(FAKE_VMAR, NULL, 0, text, NULL, malloc(size), size,
                                        &resolver, &error),
                      i < COUNT_OF(good) ? BOOTPKG_OK : BOOTPKG_MALFORMED);
    }
}
