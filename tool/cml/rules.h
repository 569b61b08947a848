/* What CML asks of keys, words, names, paths and URLs. Each call dies if the rule is broken. */
#ifndef BOOTPKG_TOOL_CML_RULES_H
#define BOOTPKG_TOOL_CML_RULES_H

#include "tool/formats/json_reader.h"

enum {
    CML_MAX_CHILD_NAME = 255,
    CML_MAX_CAPABILITY_NAME = 100,
    CML_MAX_PATH = 1024
};

#define WORDS(...) \
    ((text_list){(const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__}))})
#define NO_WORDS ((text_list){0})

/* `object` must be an object with only the keys `ours`. Those in `for_cmc` are CML too. */
void cml_check_keys(struct json_value object, text_list ours, text_list for_cmc);

/* Which of `words` the value is. */
size_t cml_choice(struct json_value value, text_list words);

const char *cml_name(struct json_value value, size_t max_size);

/* `path`, which is a part of `value`, must be names joined by '/'. */
void cml_check_segments(struct json_value value, struct bootpkg_span path);

/* Also warns of a URL that cmc takes, and that could not be resolved at boot. */
const char *cml_url(struct json_value value);

#endif
