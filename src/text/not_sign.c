#include "text/not_sign.h"

#include <inttypes.h>

#include "io/digest.h"

#define ALL "all"

enum {
    SIGN_SIZE = sizeof XMI_NOT_SIGN - 1,
    CONTEXT = 5, /* bytes on either side */
    MAX_WORD = 240,
    NO_CLUE = 0
};

/* From the surest to the weakest. */
typedef enum {
    WHOLE_LINE,
    BOTH_SIDES,
    AFTER,
    BEFORE,
    SAME_PLACE,
    CLUE_COUNT
} Clue;

typedef struct {
    uint64_t line;
    size_t offset;
    uint32_t clues[CLUE_COUNT];
    bool is_old;
} Sign;

struct XmiNotSigns {
    GArray *signs;
    uint32_t mask; /* a word holds only some bits of each clue */
    bool is_all;
};

static Sign *sign_at(const XmiNotSigns *self, size_t index)
{
    return &g_array_index(self->signs, Sign, index);
}

XmiNotSigns *xmi_not_signs_new(void)
{
    XmiNotSigns *self = g_new0(XmiNotSigns, 1);
    self->signs = g_array_new(false, false, sizeof(Sign));
    self->mask = UINT32_MAX;
    return self;
}

void xmi_not_signs_free(XmiNotSigns *self)
{
    if (self)
        g_array_unref(self->signs);
    g_free(self);
}

size_t xmi_not_sign_find(XmiSpan text, size_t offset)
{
    XmiSpan rest = xmi_span_slice(text, offset, text.size);
    const uint8_t *found =
        rest.size > 0 ? memmem(rest.data, rest.size, XMI_NOT_SIGN, SIGN_SIZE) : NULL;
    return found ? (size_t)(found - text.data) : text.size;
}

static bool expects_a_condition(XmiSpan before)
{
    static const char *const keywords[] = {"IF", "WHEN", "WHILE", "UNTIL", "RETURN",
                                           "&",  "|",    "(",     "="};
    before = xmi_span_trim(before, ' ');
    for (size_t i = 0; i < G_N_ELEMENTS(keywords); i++) {
        size_t size = strlen(keywords[i]);
        if (before.size >= size &&
            g_ascii_strncasecmp((const char *)before.data + before.size - size, keywords[i],
                                size) == 0)
            return true;
    }
    return false;
}

bool xmi_not_sign_is_operator(XmiSpan text, size_t offset)
{
    char next = (char)xmi_span_number(text, offset + SIGN_SIZE, 1);
    return (next != '\0' && strchr("=<>(", next)) ||
           ((g_ascii_isalpha(next) || next == '&' || next == ' ') &&
            expects_a_condition(xmi_span_slice(text, 0, offset)));
}

/* Never NO_CLUE, under either mask. */
static uint32_t clue_of(uint64_t value)
{
    return (uint32_t)value << 1 | 1;
}

static uint32_t clue_in(XmiSpan text)
{
    return xmi_span_trim(text, ' ').size > 0 ? clue_of(xmi_digest_of(text)) : NO_CLUE;
}

void xmi_not_signs_add_line(XmiNotSigns *self, uint64_t line, XmiSpan text)
{
    size_t at = xmi_not_sign_find(text, 0);
    uint64_t digest = at < text.size ? xmi_digest_of(text) : 0;
    for (; at < text.size; at = xmi_not_sign_find(text, at + SIGN_SIZE)) {
        size_t start = at - MIN(at, CONTEXT);
        Sign sign = {.line = line,
                     .offset = at,
                     .clues = {[WHOLE_LINE] = clue_of(digest + at),
                               [BOTH_SIDES] = clue_in(
                                   xmi_span_slice(text, start, at - start + SIGN_SIZE + CONTEXT)),
                               [AFTER] = clue_in(xmi_span_slice(text, at + SIGN_SIZE, CONTEXT)),
                               [BEFORE] = clue_in(xmi_span_slice(text, start, at - start)),
                               [SAME_PLACE] = clue_of(line)}};
        g_array_append_val(self->signs, sign);
    }
}

char *xmi_not_signs_format(const XmiNotSigns *self)
{
    g_autoptr(GString) word = g_string_new(NULL);
    for (guint i = 0; i < self->signs->len && word->len <= MAX_WORD; i++) {
        g_string_append_printf(word, "%s%" PRIu64 ":", i > 0 ? "," : "", sign_at(self, i)->line);
        for (Clue clue = 0; clue < SAME_PLACE; clue++)
            g_string_append_printf(word, "%04x", sign_at(self, i)->clues[clue] & UINT16_MAX);
    }
    return g_strdup(self->is_all || word->len > MAX_WORD ? ALL : word->str);
}

static bool parse_sign(const char *text, Sign *sign)
{
    g_auto(GStrv) fields = g_strsplit(text, ":", 2);
    guint64 line, clues;
    if (g_strv_length(fields) != 2 ||
        !g_ascii_string_to_unsigned(fields[0], 10, 1, G_MAXUINT64, &line, NULL) ||
        !g_ascii_string_to_unsigned(fields[1], 16, 0, G_MAXUINT64, &clues, NULL))
        return false;
    *sign = (Sign){.line = line, .clues[SAME_PLACE] = clue_of(line)};
    for (Clue clue = SAME_PLACE; clue > 0; clue--, clues >>= 16)
        sign->clues[clue - 1] = (uint16_t)clues;
    return true;
}

XmiNotSigns *xmi_not_signs_parse(const char *word)
{
    XmiNotSigns *self = xmi_not_signs_new();
    g_auto(GStrv) items = g_strsplit(word, ",", -1);
    self->mask = UINT16_MAX;
    for (char **item = items; *item; item++) {
        Sign sign;
        if (parse_sign(*item, &sign))
            g_array_append_val(self->signs, sign);
        else
            self->is_all = true;
    }
    return self;
}

/* Each old sign is taken once, by the first one that shares this clue with it. */
static void match_by(XmiNotSigns *edited, const XmiNotSigns *old, Clue clue, bool *is_taken)
{
    g_autoptr(GHashTable) firsts = g_hash_table_new(NULL, NULL); /* indexes plus one */
    g_autofree void **nexts = g_new(void *, old->signs->len);
    for (guint i = old->signs->len; i > 0; i--) {
        void *key = GUINT_TO_POINTER(sign_at(old, i - 1)->clues[clue] & old->mask);
        if (!is_taken[i - 1] && GPOINTER_TO_UINT(key) != NO_CLUE) {
            nexts[i - 1] = g_hash_table_lookup(firsts, key);
            g_hash_table_insert(firsts, key, GUINT_TO_POINTER(i));
        }
    }
    for (guint i = 0; i < edited->signs->len; i++) {
        Sign *sign = sign_at(edited, i);
        void *key = GUINT_TO_POINTER(sign->clues[clue] & old->mask);
        guint first = GPOINTER_TO_UINT(g_hash_table_lookup(firsts, key));
        if (!sign->is_old && first > 0) {
            sign->is_old = is_taken[first - 1] = true;
            g_hash_table_insert(firsts, key, nexts[first - 1]);
        }
    }
}

void xmi_not_signs_match(XmiNotSigns *edited, const XmiNotSigns *old)
{
    g_autofree bool *is_taken = g_new0(bool, old->signs->len);
    edited->is_all = old->is_all;
    for (Clue clue = 0; old->signs->len > 0 && clue < CLUE_COUNT; clue++)
        match_by(edited, old, clue, is_taken);
}

static int compare_places(const void *one, const void *other)
{
    const Sign *a = one, *b = other;
    return a->line != b->line ? (a->line > b->line) - (a->line < b->line)
                              : (a->offset > b->offset) - (a->offset < b->offset);
}

bool xmi_not_signs_is_old(const XmiNotSigns *edited, uint64_t line, size_t offset)
{
    guint index;
    return edited->is_all ||
           (g_array_binary_search(edited->signs, &(Sign){.line = line, .offset = offset},
                                  compare_places, &index) &&
            sign_at(edited, index)->is_old);
}
