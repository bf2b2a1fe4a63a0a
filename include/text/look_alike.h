/* Characters that web pages and word processors put in the place of plain ones. */
#pragma once

#include "io/cursor.h"

/* "a no-break space, not a blank" or the like; NULL for any other character. */
const char *xmi_look_alike_describe(gunichar character);

/* The first in a line of valid UTF-8, or 0. In double-byte text, where wide blanks and punctuation
 * are usual, only one that stands alone among ASCII counts. */
gunichar xmi_look_alike_find(XmiSpan line, bool is_double_byte);
