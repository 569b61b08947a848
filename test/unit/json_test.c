#include "far/meta.h"
#include "test/unit/check.h"

Test(metadata, reads_any_spelling_of_meta_package)
{
    struct bootpkg_json_string name;
    ASSERT_OK(bootpkg_package_name(
        TEXT(" {\"version\" : \"1\",\n\"x\":[{}], \"name\":\"a\\u002db\"}\n"), &name, &error));
    ASSERT_TEXT(json_span(&name), "a-b");
    const char *bad[] = {"", "{\"name\":\"a\"}", "{\"version\":\"0\"}",
                         "{\"name\":\"A\",\"version\":\"0\"}", "{\"name\":\"a\",\"version\":0}"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        ASSERT_STATUS(bootpkg_package_name(bootpkg_text(bad[i]), &name, &error), BOOTPKG_MALFORMED);
}
