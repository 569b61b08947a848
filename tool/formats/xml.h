/* Any bytes as XML text, for an element or an attribute. What XML cannot hold becomes \xNN. */
#ifndef BOOTPKG_TOOL_FORMATS_XML_H
#define BOOTPKG_TOOL_FORMATS_XML_H

#include "tool/support/memory.h"

void xml_add_text(struct buffer *xml, struct bootpkg_span bytes);
const char *xml_text(const char *text);

#endif
