#include "pack/manifest/series.h"

#include <string.h>

typedef struct {
    uint32_t first, step, count;
} Stretch;

static Stretch *last_of(GArray **series)
{
    if (!*series)
        *series = g_array_new(false, false, sizeof(Stretch));
    return (*series)->len > 0 ? &g_array_index(*series, Stretch, (*series)->len - 1) : NULL;
}

void xmi_series_repeat(GArray **series, uint32_t number, uint32_t count)
{
    Stretch *last = last_of(series);
    if (last && last->first == number && last->step == 0 && last->count <= UINT32_MAX - count)
        last->count += count;
    else
        g_array_append_vals(*series, &(Stretch){number, 0, count}, 1);
}

void xmi_series_add(GArray **series, uint32_t number)
{
    Stretch *last = last_of(series);
    if (last && last->count == 1 && number > last->first)
        last->step = number - last->first;
    if (last && last->step > 0 && last->first + (uint64_t)last->step * last->count == number)
        last->count++;
    else
        xmi_series_repeat(series, number, 1);
}

char *xmi_series_format(const GArray *series)
{
    GString *text = g_string_new(NULL);
    for (guint i = 0; i < series->len; i++) {
        const Stretch *stretch = &g_array_index(series, Stretch, i);
        g_string_append_printf(text, "%s%u", i > 0 ? "," : "", stretch->first);
        if (stretch->step > 0)
            g_string_append_printf(text, "+%u", stretch->step);
        if (stretch->count > 1)
            g_string_append_printf(text, "*%u", stretch->count);
    }
    return g_string_free(text, false);
}

static bool take_number(const char **text, uint32_t *number)
{
    char *end;
    guint64 value = g_ascii_strtoull(*text, &end, 10);
    bool is_number = g_ascii_isdigit(**text) && value <= UINT32_MAX;
    *number = (uint32_t)value;
    *text = end;
    return is_number;
}

static bool take_optional(const char **text, char sign, uint32_t *number)
{
    if (**text != sign)
        return true;
    ++*text;
    return take_number(text, number);
}

GArray *xmi_series_parse(const char *text, uint32_t most)
{
    g_autoptr(GArray) series = g_array_new(false, false, sizeof(Stretch));
    do {
        Stretch stretch = {.count = 1};
        if (!take_number(&text, &stretch.first) || !take_optional(&text, '+', &stretch.step) ||
            !take_optional(&text, '*', &stretch.count) || stretch.count == 0 ||
            stretch.first + (uint64_t)stretch.step * (stretch.count - 1) > most ||
            !strchr(",", *text))
            return NULL;
        g_array_append_val(series, stretch);
    } while (*text++ == ',');
    return g_steal_pointer(&series);
}

bool xmi_series_next(XmiSeriesCursor *cursor, uint32_t *number)
{
    if (!cursor->series || cursor->stretch == cursor->series->len)
        return false;
    const Stretch *stretch = &g_array_index(cursor->series, Stretch, cursor->stretch);
    *number = stretch->first + stretch->step * cursor->taken++;
    if (cursor->taken == stretch->count)
        *cursor = (XmiSeriesCursor){cursor->series, cursor->stretch + 1, 0};
    return true;
}
