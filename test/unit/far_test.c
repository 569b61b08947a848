#include "far/far.h"
#include "test/unit/images.h"

static enum bootpkg_status open_far(struct bootpkg_span bytes)
{
    return bootpkg_far_open(bytes, &(struct bootpkg_far){0}, NULL);
}

Test(far, every_cut_is_truncated)
{
    cut_everywhere(fixture("meta.far"), open_far);
}
