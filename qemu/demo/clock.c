/* Reads its config values by key. */
#include <bootpkg/harness.h>

int main(void)
{
    uint64_t hertz;
    char source[65];
    int32_t status = harness_config_uint("hertz", &hertz);
    if (status == 0)
        status = harness_config_string("source", source, sizeof source);
    if (status != 0) {
        print("I cannot read my config: %s", status_text(status));
        return 1;
    }
    print("my config values say hertz = %lu and source = %s", hertz, source);
    return 0;
}
