/* What is wrong with an image, and the checks of whether it is whole. */
#ifndef BOOTPKG_TOOL_CHECK_FINDINGS_H
#define BOOTPKG_TOOL_CHECK_FINDINGS_H

#include "tool/image/catalog.h"

enum severity {
    WARNING,
    ERROR
};

struct finding {
    enum severity severity;
    const char *kind; /* a stable word for scripts */
    text_list chain;  /* the URLs that lead to it */
    const char *message;
};

struct findings {
    LIST(struct finding) list;
    size_t errors;
};

#define NO_CHAIN ((text_list){0})

PRINTF_LIKE(5)
void add_finding(struct findings *findings, enum severity severity, const char *kind,
                 text_list chain, const char *format, ...);

/* "CHAIN: MESSAGE" */
const char *describe_finding(const struct finding *finding);

/* Packages that cannot be read, and blobs that they lack. */
void find_broken_packages(const struct catalog *catalog, struct findings *findings);

/* Check CRCs, every blob against its name, and that every package is whole. */
struct catalog verify_image(struct image *image, struct findings *findings);

#endif
