#include "pack/manifest/manifest.h"

#include <inttypes.h>

#include "io/digest.h"
#include "io/window.h"
#include "text/line_reader.h"
#include "tree/ispf_attributes.h"

XmiManifestLine *xmi_manifest_line_new(const char *file)
{
    XmiManifestLine *line = g_rc_box_new0(XmiManifestLine);
    line->file = g_strdup(file);
    return line;
}

XmiManifestLine *xmi_manifest_line_ref(XmiManifestLine *line)
{
    return g_rc_box_acquire(line);
}

static void clear_line(void *element)
{
    XmiManifestLine *line = element;
    char *texts[] = {line->file,          line->digest, line->original,  line->alias,
                     line->same,          line->link,   line->not_signs, line->holder,
                     line->holder_digest, line->format, line->encoding};
    GBytes *bytes[] = {line->dsname,    line->descriptor, line->name,
                       line->user_data, line->hashes,     line->bytes};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(bytes); i++)
        g_bytes_unref(bytes[i]);
    g_clear_pointer(&line->lengths, g_array_unref);
    g_clear_pointer(&line->numbers, g_array_unref);
    g_clear_pointer(&line->notes, g_array_unref);
    g_datalist_clear(&line->stats);
    xmi_manifest_free(line->inside);
}

void xmi_manifest_line_unref(XmiManifestLine *line)
{
    if (line)
        g_rc_box_release_full(line, clear_line);
}

const char *xmi_manifest_line_stat(const XmiManifestLine *line, const char *name)
{
    return line->stats ? g_datalist_get_data((GData **)&line->stats, name) : NULL;
}

void xmi_manifest_line_set_stat(XmiManifestLine *line, const char *name, const char *value)
{
    g_datalist_set_data_full(&line->stats, name, g_strdup(value), g_free);
}

/* A field that reads the same keeps its bytes, whatever they are padded with. */
bool xmi_manifest_line_apply_stats(const XmiManifestLine *line, const XmiCodepage *page,
                                   XmiIspfStats *stats)
{
    bool is_stored = xmi_ispf_decode(xmi_span_of_bytes(line->user_data), stats);
    for (size_t i = 0; line->stats && xmi_stats_field(i); i++) {
        const char *value = xmi_manifest_line_stat(line, xmi_stats_field(i));
        g_autofree char *old = is_stored ? xmi_stats_get(stats, page, xmi_stats_field(i)) : NULL;
        if (value && !(is_stored && g_str_equal(value, old ? old : "")))
            xmi_stats_set(stats, page, xmi_stats_field(i), value, NULL);
    }
    return is_stored || line->stats;
}

XmiManifest *xmi_manifest_new(XmiManifestKind kind)
{
    XmiManifest *self = g_new(XmiManifest, 1);
    *self = (XmiManifest){kind, xmi_manifest_line_new(NULL),
                          g_ptr_array_new_with_free_func((GDestroyNotify)xmi_manifest_line_unref),
                          g_hash_table_new(g_str_hash, g_str_equal), NULL};
    return self;
}

void xmi_manifest_free(XmiManifest *self)
{
    if (!self)
        return;
    xmi_manifest_line_unref(self->head);
    g_hash_table_unref(self->by_file);
    g_ptr_array_unref(self->lines);
    g_free(self->digest);
    g_free(self);
}

void xmi_manifest_add(XmiManifest *self, XmiManifestLine *line)
{
    g_ptr_array_add(self->lines, line);
    g_hash_table_insert(self->by_file, line->file, line);
}

XmiManifestLine *xmi_manifest_find(const XmiManifest *self, const char *file)
{
    return self && file ? g_hash_table_lookup(self->by_file, file) : NULL;
}

/* What cannot be read as text is left for the import to report. */
static bool digest_lines(XmiSource *file, XmiDigest *digest)
{
    g_autoptr(XmiLineReader) reader = xmi_line_reader_new(file, NULL, NULL);
    XmiStep step = XMI_STEP_FAIL;
    for (XmiSpan lines;
         reader && (step = xmi_line_reader_next(reader, &lines, NULL)) == XMI_STEP_ITEM;)
        xmi_digest_add(digest, lines);
    return step == XMI_STEP_END;
}

static bool digest_bytes(XmiSource *file, XmiDigest *digest, GError **error)
{
    g_auto(XmiWindow) window = xmi_window(file, XMI_NO_HINT);
    XmiSpan bytes;
    for (uint64_t at = 0; at < file->size; at += bytes.size) {
        if (!xmi_window_get(&window, at, 1, &bytes, error))
            return false;
        xmi_digest_add(digest, bytes);
    }
    return true;
}

char *xmi_manifest_digest(XmiSource *file, XmiView view, GError **error)
{
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    if (!(view == XMI_VIEW_TEXT && digest_lines(file, digest)) &&
        !digest_bytes(file, digest, error))
        return NULL;
    return g_strdup_printf("%016" PRIx64, xmi_digest_take(digest));
}
