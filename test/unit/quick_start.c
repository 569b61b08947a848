/*
 * Criterion starts libgit2 in each test's process, and that parses all the system's certificates.
 * It serves only the diffs of <criterion/new/assert.h>, which no test here includes.
 */
int git_libgit2_init(void);
int git_libgit2_shutdown(void);

int git_libgit2_init(void)
{
    return 1;
}

int git_libgit2_shutdown(void)
{
    return 0;
}
