/* Guesses the language of a text. A language goes by its usual suffix, such as ".jcl". */
#pragma once

#include "io/cursor.h"

enum {
    XMI_LANGUAGE_SAMPLE = 48 * 1024 /* enough to get past the comments that open a program */
};

/* For a text that starts with these lines; NULL for prose, data, and what is in doubt. */
const char *xmi_language_of_text(XmiSpan start);

/* Whether a name, which may be NULL, ends like that of a program that can have the not operator. */
bool xmi_language_has_not_operator(const char *name);
