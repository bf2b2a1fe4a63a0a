/* Guesses the language of a text, so that an editor can highlight it. */
#pragma once

#include "io/cursor.h"

enum {
    XMI_SUFFIX_SAMPLE = 8 * 1024
};

/* ".jcl" or the like for a text that starts with these lines, or NULL. */
const char *xmi_suffix_of_text(XmiSpan start);

/* Whether a name, which may be NULL, ends like that of a program that can have the not operator. */
bool xmi_suffix_has_not_operator(const char *name);
