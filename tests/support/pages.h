/* The EBCDIC code pages of this system's iconv. */
#pragma once

#include <glib.h>

/* Every name under which iconv has one. */
const GPtrArray *ebcdic_names(void);
/* One name for each different page. */
const GPtrArray *distinct_ebcdic_names(void);
