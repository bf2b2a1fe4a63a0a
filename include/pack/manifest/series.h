/* A series is a list of numbers, kept short where they repeat or rise evenly. As text it is
 * stretches with commas between them: "80" is one number, "80*3" three of it, and "100+10*3" is
 * 100, 110, 120. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* These make *series if it is NULL. Only the second looks for even steps. */
void xmi_series_repeat(GArray **series, uint32_t number, uint32_t count);
void xmi_series_add(GArray **series, uint32_t number);

char *xmi_series_format(const GArray *series);
/* NULL unless the text is a series of numbers up to `most`. */
GArray *xmi_series_parse(const char *text, uint32_t most);

typedef struct {
    const GArray *series; /* may be NULL */
    guint stretch;
    uint32_t taken;
} XmiSeriesCursor;

/* False at the end, leaving *number alone. */
bool xmi_series_next(XmiSeriesCursor *cursor, uint32_t *number);
