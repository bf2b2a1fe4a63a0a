#include "text/diff.h"

#include "io/digest.h"
#include "text/lines.h"
#include "text/translate.h"

enum {
    /* The longest insertion or deletion after which the two sides are found to agree again. */
    WINDOW_LINES = 16 * 1024,
    WINDOW_BYTES = 4 << 20,
    FIRST_REACH = 8,
    /* Further apart than this, one equal line may be chance, and the next must be equal too. */
    NEAR = 4
};

typedef struct {
    uint64_t digest;
    size_t text_size, record_size;
    uint8_t bytes[]; /* the text, then the record */
} Line;

typedef struct {
    GPtrArray *lines;
    size_t first, bytes;
    bool is_complete;
} Side;

struct XmiDiff {
    XmiForm form;
    const XmiDcb *dcb;
    XmiReader *reader;
    XmiRun run;
    Side old, new;
    XmiDiffLineFunc take;
    void *context;
};

typedef struct {
    size_t new, old; /* the lines on each side before they agree again */
} Gap;

static XmiSpan text_of(const Line *line)
{
    return xmi_span(line->bytes, line->text_size);
}

static XmiSpan record_of(const Line *line)
{
    return line ? xmi_span(line->bytes + line->text_size, line->record_size) : (XmiSpan){0};
}

static size_t count_of(const Side *side)
{
    return side->lines->len - side->first;
}

static const Line *line_at(const Side *side, size_t index)
{
    return index < count_of(side) ? side->lines->pdata[side->first + index] : NULL;
}

static bool is_full(const Side *side)
{
    return count_of(side) >= WINDOW_LINES || side->bytes >= WINDOW_BYTES;
}

static void push(Side *side, XmiSpan text, XmiSpan record)
{
    Line *line = g_malloc(sizeof *line + text.size + record.size);
    line->digest = xmi_digest_of(text);
    line->text_size = text.size;
    line->record_size = record.size;
    xmi_span_copy(text, line->bytes);
    xmi_span_copy(record, line->bytes + text.size);
    g_ptr_array_add(side->lines, line);
    side->bytes += text.size + record.size;
}

static void drop(Side *side, size_t count)
{
    for (; count > 0; count--, side->first++) {
        side->bytes -= line_at(side, 0)->text_size + line_at(side, 0)->record_size;
        g_clear_pointer(&side->lines->pdata[side->first], g_free);
    }
    if (side->first >= WINDOW_LINES) {
        g_ptr_array_remove_range(side->lines, 0, (guint)side->first);
        side->first = 0;
    }
}

static bool fill_old(XmiDiff *self, GError **error)
{
    while (!self->old.is_complete && !is_full(&self->old)) {
        XmiStep step =
            self->run.count > 0 ? XMI_STEP_ITEM : xmi_reader_next(self->reader, &self->run, error);
        if (step != XMI_STEP_ITEM) {
            self->old.is_complete = true;
            return step == XMI_STEP_END;
        }
        XmiSpan record = xmi_span(self->run.data, self->run.length);
        g_autofree uint8_t *text = g_malloc(record.size * XMI_MAX_EXPANSION + 1);
        size_t size = xmi_translate_decode(self->form.page,
                                           xmi_lines_shown(&self->form, self->dcb, record), text);
        push(&self->old, xmi_span(text, size), record);
        if (--self->run.count > 0)
            self->run.data += self->run.length;
    }
    return true;
}

static bool agree(const XmiDiff *self, Gap at)
{
    const Line *new = line_at(&self->new, at.new);
    const Line *old = line_at(&self->old, at.old);
    if (!new || !old)
        return !new && !old;
    return new->digest == old->digest &&xmi_span_equal(text_of(new), text_of(old));
}

static void *pair_key(const Side *side, size_t index)
{
    const Line *second = line_at(side, index + 1);
    return GSIZE_TO_POINTER(line_at(side, index)->digest * 3 + (second ? second->digest : 0));
}

/* Looks for the nearest two equal lines in a row, within `reach` lines on each side. */
static bool find_pair(const XmiDiff *self, size_t reach, Gap *best)
{
    g_autoptr(GHashTable) places = g_hash_table_new(NULL, NULL);
    bool is_found = false;
    for (size_t old = MIN(reach, count_of(&self->old)); old > 0; old--)
        g_hash_table_insert(places, pair_key(&self->old, old - 1), GSIZE_TO_POINTER(old));
    for (size_t new = 0; new < MIN(reach, count_of(&self->new)); new ++) {
        size_t place = GPOINTER_TO_SIZE(g_hash_table_lookup(places, pair_key(&self->new, new)));
        Gap gap = {new, place - 1};
        if (place > 0 && agree(self, gap) &&
            (!is_found || gap.new + gap.old < best->new + best->old)) {
            *best = gap;
            is_found = true;
        }
    }
    return is_found;
}

/* The search widens step by step, so that its cost follows the size of the edit. */
static Gap find_gap(const XmiDiff *self)
{
    Gap gap = {count_of(&self->new), count_of(&self->old)};
    Gap pair;
    bool has_pair = find_pair(self, FIRST_REACH, &pair);
    for (size_t sum = 1; sum <= NEAR && !(has_pair && pair.new + pair.old <= sum + 1); sum++)
        for (size_t new = 0; new <= sum &&new < gap.new; new ++)
            if (agree(self, (Gap){new, sum - new}) &&
                (line_at(&self->new, new)->text_size > 0 || 2 * new == sum))
                return (Gap){new, sum - new};
    for (size_t reach = FIRST_REACH; !has_pair && reach < MAX(gap.new, gap.old); reach *= 4)
        has_pair = find_pair(self, reach * 4, &pair);
    if (has_pair)
        return pair;
    if (!self->new.is_complete)
        gap.old = MIN(gap.old, gap.new);
    return gap;
}

static void pass_gap(XmiDiff *self, Gap gap)
{
    for (size_t i = 0; i < gap.new; i++) {
        const Line *old = i < gap.old ? line_at(&self->old, i) : NULL;
        XmiDiffLine line = {.text = text_of(line_at(&self->new, i)),
                            .is_kept = old && agree(self, (Gap){i, i}),
                            .original = record_of(old),
                            .following = record_of(line_at(&self->old, gap.old)),
                            .inserted = gap.new - i};
        self->take(&line, self->context);
    }
    drop(&self->new, gap.new);
    drop(&self->old, gap.old);
}

static bool advance(XmiDiff *self, GError **error)
{
    while (count_of(&self->new) > 0 && (self->new.is_complete || is_full(&self->new))) {
        if (!fill_old(self, error))
            return false;
        pass_gap(self, agree(self, (Gap){0, 0}) ? (Gap){1, 1} : find_gap(self));
    }
    return true;
}

XmiDiff *xmi_diff_new(const XmiBody *original, const XmiForm *form, XmiDiffLineFunc take,
                      void *context)
{
    XmiDiff *self = g_new(XmiDiff, 1);
    *self = (XmiDiff){.form = *form,
                      .dcb = &original->layout->dcb,
                      .reader = xmi_reader_new_whole(original),
                      .old.lines = g_ptr_array_new_with_free_func(g_free),
                      .new.lines = g_ptr_array_new_with_free_func(g_free),
                      .take = take,
                      .context = context};
    return self;
}

bool xmi_diff_add(XmiDiff *self, XmiSpan text, GError **error)
{
    push(&self->new, text, (XmiSpan){0});
    return advance(self, error);
}

bool xmi_diff_finish(XmiDiff *self, GError **error)
{
    self->new.is_complete = true;
    return advance(self, error);
}

void xmi_diff_free(XmiDiff *self)
{
    if (!self)
        return;
    xmi_reader_free(self->reader);
    g_ptr_array_unref(self->old.lines);
    g_ptr_array_unref(self->new.lines);
    g_free(self);
}
