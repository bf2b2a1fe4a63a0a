#include "text/index.h"

#include "format/records/rendering.h"
#include "io/parallel.h"
#include "text/lines.h"
#include "text/text_or_binary.h"

enum {
    PARTS_PER_JOB = 128,
    /* After a byte that needs counting, its neighbours probably do too. */
    SCALAR_STRETCH = 32,
    RENDER_STEP = 8 * 1024,

    CANDIDATES = 2
};

/* Which brackets were seen, in the places of 037 and of 1047. */
enum {
    LEFT_037 = 1,
    RIGHT_037 = 2,
    EITHER_1047 = 4
};

static const uint8_t brackets[256] = {
    [0xBA] = LEFT_037, [0xBB] = RIGHT_037, [0xAD] = EITHER_1047, [0xBD] = EITHER_1047};

typedef struct {
    uint64_t controls, shown;
    unsigned brackets;
    bool has_not_sign;
    uint64_t sizes[CANDIDATES];
} Tally;

/* The part sizes are found for both candidate pages, so that choosing needs no second pass. */
typedef struct {
    const XmiBody *body;
    XmiForm form;
    const XmiCodepage *pages[CANDIDATES];
    XmiByteSet plain; /* ASCII in both, and no control */
    uint64_t (*sizes)[CANDIDATES];
    XmiSlice *lines; /* for the text, or NULL; it loses its buffer unless it gets all of it */
    _Atomic uint64_t controls, shown;
    _Atomic unsigned brackets;
    _Atomic bool has_unnumbered, has_not_sign;
} Pass;

typedef struct {
    XmiRendering rendering;
    const XmiTextIndex *index;
    XmiForm form;
    const XmiDcb *dcb;
} TextRendering;

static bool is_numbered(const Pass *pass, XmiRun run)
{
    uint32_t number;
    for (size_t i = 0; i < run.count; i++)
        if (!xmi_lines_number(pass->form.page, &pass->body->layout->dcb, xmi_run_record(run, i),
                              &number))
            return false;
    return true;
}

/* Blanks and digits are plain, so what is trimmed or hidden need not be left out here. */
static void count_bytes(const Pass *pass, XmiRun run, Tally *tally)
{
    bool has_carriage = pass->body->layout->dcb.recfm & XMI_RECFM_MACHINE;
    XmiSpan bytes = xmi_span(run.data, run.length * run.count);
    for (size_t at = 0; at < bytes.size;) {
        at += xmi_kernels()->find_outside(&pass->plain, xmi_span_slice(bytes, at, bytes.size));
        for (size_t end = MIN(at + SCALAR_STRETCH, bytes.size); at < end; at++) {
            uint8_t byte = bytes.data[at];
            tally->controls += xmi_byte_set_has(&pass->form.page->controls, byte) &&
                               !(has_carriage && at % run.length == 0);
            tally->brackets |= brackets[byte];
            tally->has_not_sign |= pass->form.page->characters[byte] == XMI_NOT_SIGN_CHARACTER;
            for (size_t i = 0; i < CANDIDATES; i++)
                tally->sizes[i] += pass->pages[i]->utf8_size[byte] - 1U;
        }
    }
}

/* Plain records read the same whatever the pass concludes, and writing them also measures them. */
static bool write_plain_run(const Pass *pass, XmiRun run, Tally *tally)
{
    XmiSpan bytes = xmi_span(run.data, run.length * run.count);
    XmiSlice *lines = pass->lines;
    if (!lines || !lines->buffer)
        return false;
    if (xmi_lines_room(run) > lines->left ||
        xmi_kernels()->find_outside(&pass->plain, bytes) < bytes.size) {
        lines->buffer = NULL;
        return false;
    }
    size_t size = xmi_lines_render_ascii(&pass->form, run, lines->buffer);
    lines->buffer += size;
    lines->left -= size;
    tally->shown += size;
    for (size_t i = 0; i < CANDIDATES; i++)
        tally->sizes[i] += size;
    return true;
}

static void count_run(const Pass *pass, XmiRun run, Tally *tally)
{
    const XmiDcb *dcb = &pass->body->layout->dcb;
    uint64_t size_before = tally->sizes[0];
    size_t shown = xmi_lines_measure(&pass->form, dcb, run);
    count_bytes(pass, run, tally);
    tally->shown += shown;
    for (size_t i = 0; i < CANDIDATES; i++)
        tally->sizes[i] += shown;
    if (pass->form.page->doubles || pass->form.page->is_utf8) {
        g_autofree uint8_t *lines = g_malloc(xmi_lines_room(run));
        size_t size = xmi_lines_render(&pass->form, dcb, run, lines);
        tally->sizes[0] = size_before + size;
        /* In UTF-8 only invalid bytes and pictures grow, and text has few of either. */
        if (pass->form.page->is_utf8)
            tally->controls += (size - shown) / (XMI_MAX_EXPANSION - 1);
    }
}

static bool index_parts(size_t job, void *context, GError **error)
{
    Pass *pass = context;
    size_t first = job * PARTS_PER_JOB;
    size_t end = MIN(first + PARTS_PER_JOB, xmi_body_part_count(pass->body));
    g_autoptr(XmiReader) reader = xmi_reader_new(pass->body, first, end);
    uint64_t records = xmi_body_part(pass->body, first).records;
    for (size_t part = first; part < end; part++) {
        Tally tally = {0};
        for (uint64_t last = xmi_body_part(pass->body, part + 1).records; records < last;) {
            XmiRun run;
            if (pass->has_unnumbered)
                return true;
            if (xmi_reader_next(reader, &run, error) != XMI_STEP_ITEM)
                return false;
            if (pass->form.is_numbered && !is_numbered(pass, run))
                pass->has_unnumbered = true;
            if (!write_plain_run(pass, run, &tally))
                count_run(pass, run, &tally);
            records += run.count;
        }
        memcpy(pass->sizes[part], tally.sizes, sizeof tally.sizes);
        pass->controls += tally.controls;
        pass->shown += tally.shown;
        pass->brackets |= tally.brackets;
        if (tally.has_not_sign)
            pass->has_not_sign = true;
    }
    return true;
}

static void choose_candidates(Pass *pass, const XmiTextOptions *options)
{
    const XmiCodepage *given = options->page;
    if (pass->body->layout->is_ascii && (!given || given->is_ebcdic))
        given = xmi_codepage_latin1();
    pass->pages[0] = pass->form.page = given ? given : xmi_codepage_1047();
    pass->pages[1] = given ? given : xmi_codepage_037();
    for (size_t i = 0; i < sizeof pass->plain.rows; i++)
        pass->plain.rows[i] = pass->pages[0]->ascii.rows[i] & pass->pages[1]->ascii.rows[i] &
                              (uint8_t)~pass->pages[0]->controls.rows[i];
}

static XmiTextIndex *conclude(const Pass *pass)
{
    size_t parts = xmi_body_part_count(pass->body);
    size_t chosen = pass->pages[0] != pass->pages[1] && pass->brackets == (LEFT_037 | RIGHT_037);
    XmiTextIndex *index = g_malloc(sizeof *index + parts * sizeof *index->ends);
    index->page = pass->pages[chosen];
    index->is_numbered = pass->form.is_numbered;
    index->has_false_not = pass->has_not_sign && index->page->has_false_not;
    index->is_text = xmi_records_are_text(pass->body->bytes, pass->shown, pass->controls);
    for (size_t i = 0; i < parts; i++)
        index->ends[i] = (i > 0 ? index->ends[i - 1] : 0) + pass->sizes[i][chosen];
    index->is_ascii =
        index->ends[parts - 1] == pass->shown && !index->page->doubles && !index->page->is_utf8;
    return index;
}

/* A body is first taken to be numbered, which nearly always fails at its first record. */
static XmiTextIndex *make_index(const XmiBody *body, const XmiTextOptions *options, XmiSlice *lines,
                                GError **error)
{
    size_t parts = xmi_body_part_count(body);
    g_autofree void *sizes = g_malloc_n(parts, sizeof(uint64_t[CANDIDATES]));
    for (bool may_be_numbered = options->unnum && body->records > 0;; may_be_numbered = false) {
        XmiSlice written = lines ? *lines : (XmiSlice){0};
        Pass pass = {.body = body,
                     .form = {.view = XMI_VIEW_TEXT, .is_numbered = may_be_numbered},
                     .sizes = sizes};
        choose_candidates(&pass, options);
        if (parts <= PARTS_PER_JOB && xmi_dcb_is_fixed(&body->layout->dcb) &&
            !pass.form.page->doubles && !pass.form.page->is_utf8)
            pass.lines = &written;
        if (!xmi_parallel_for((parts + PARTS_PER_JOB - 1) / PARTS_PER_JOB, index_parts, &pass,
                              error))
            return NULL;
        if (pass.has_unnumbered)
            continue;
        if (lines)
            *lines = pass.lines ? written : (XmiSlice){0};
        return conclude(&pass);
    }
}

static const XmiTextIndex *keep(const XmiBody *body, XmiTextIndex *made)
{
    void *kept = NULL;
    if (!made || atomic_compare_exchange_strong(&((XmiBody *)body)->index, &kept, made))
        return made;
    g_free(made);
    return kept;
}

const XmiTextIndex *xmi_text_index(const XmiBody *body, const XmiTextOptions *options,
                                   GError **error)
{
    const XmiTextIndex *kept = body->index;
    return kept ? kept : keep(body, make_index(body, options, NULL, error));
}

ssize_t xmi_text_index_and_read(const XmiBody *body, const XmiTextOptions *options, void *buffer,
                                size_t size)
{
    XmiSlice lines = {0, buffer, size};
    const XmiTextIndex *index =
        body->index ? NULL : keep(body, make_index(body, options, &lines, NULL));
    return index && index->is_text && lines.buffer ? (ssize_t)(size - lines.left) : -1;
}

uint64_t xmi_text_index_size(const XmiTextIndex *index, const XmiBody *body)
{
    return index->ends[xmi_body_part_count(body) - 1];
}

static uint64_t text_offset(const XmiRendering *rendering, const XmiBody *body G_GNUC_UNUSED,
                            size_t part)
{
    return part > 0 ? ((const TextRendering *)rendering)->index->ends[part - 1] : 0;
}

static size_t render_lines(const TextRendering *self, XmiRun run, uint8_t *target)
{
    return self->index->is_ascii && xmi_dcb_is_fixed(self->dcb)
               ? xmi_lines_render_ascii(&self->form, run, target)
               : xmi_lines_render(&self->form, self->dcb, run, target);
}

static void render_step(const TextRendering *self, XmiRun run, XmiSlice *slice)
{
    uint8_t usual[RENDER_STEP * (XMI_MAX_EXPANSION + 1)];
    size_t room = xmi_lines_room(run);
    if (slice->skip == 0 && slice->left >= room) {
        size_t size = render_lines(self, run, slice->buffer);
        slice->buffer += size;
        slice->left -= size;
        return;
    }
    g_autofree uint8_t *large = room > sizeof usual ? g_malloc(room) : NULL;
    uint8_t *lines = large ? large : usual;
    xmi_slice_put(slice, xmi_span(lines, render_lines(self, run, lines)));
}

static bool text_render(const XmiRendering *rendering, XmiRun run, XmiSlice *slice,
                        GError **error G_GNUC_UNUSED)
{
    size_t step = run.count > 1 ? MAX(RENDER_STEP / run.length, 1) : 1;
    render_step((const TextRendering *)rendering,
                (XmiRun){run.data, run.length, MIN(step, run.count)}, slice);
    for (size_t done = step; done < run.count && slice->left > 0; done += step)
        render_step((const TextRendering *)rendering,
                    (XmiRun){run.data + done * run.length, run.length, MIN(step, run.count - done)},
                    slice);
    return true;
}

bool xmi_text_index_read(const XmiTextIndex *index, const XmiBody *body, uint64_t offset,
                         void *buffer, size_t size, GError **error)
{
    TextRendering text = {
        {text_offset, text_render},
        index,
        {.view = XMI_VIEW_TEXT, .page = index->page, .is_numbered = index->is_numbered},
        &body->layout->dcb};
    return xmi_rendering_read(&text.rendering, body, offset, buffer, size, error);
}
