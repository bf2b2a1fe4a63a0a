#include "tree/suffix.h"

#include "format/records/rendering.h"
#include "text/language.h"
#include "tree/content.h"

#define OFFICE_INDEX "[Content_Types].xml"
#define OPEN_DOCUMENT "application/vnd.oasis.opendocument."

enum {
    MAX_MEDIA_TYPE = 80
};

/* A document that is a zip file has a folder of its own beside Office's index, or names its type in
 * the file "mimetype". */
static const struct {
    const char *suffix, *folder, *media_type;
} documents[] = {
    {".docx", "word", NULL},
    {".xlsx", "xl", NULL},
    {".pptx", "ppt", NULL},
    {".vsdx", "visio", NULL},
    {".odt", NULL, OPEN_DOCUMENT "text"},
    {".ods", NULL, OPEN_DOCUMENT "spreadsheet"},
    {".odp", NULL, OPEN_DOCUMENT "presentation"},
    {".odg", NULL, OPEN_DOCUMENT "graphics"},
    {".epub", NULL, "application/epub+zip"},
};

static const XmiEntry *entry_named(const GPtrArray *entries, const char *name)
{
    for (guint i = 0; name && i < entries->len; i++)
        if (g_str_equal(((const XmiEntry *)entries->pdata[i])->name, name))
            return entries->pdata[i];
    return NULL;
}

static const char *suffix_of_entries(const GPtrArray *entries)
{
    char media_type[MAX_MEDIA_TYPE + 1] = {0};
    const XmiEntry *typed = entry_named(entries, "mimetype");
    bool is_office = entry_named(entries, OFFICE_INDEX) != NULL;
    if (typed && typed->source && !typed->failure)
        xmi_source_read(typed->source, 0, media_type, MIN(typed->source->size, MAX_MEDIA_TYPE),
                        NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(documents); i++)
        if ((is_office && entry_named(entries, documents[i].folder)) ||
            g_strcmp0(media_type, documents[i].media_type) == 0)
            return documents[i].suffix;
    return xmi_format_zip.suffix;
}

static const char *suffix_of_zip(const XmiBody *body)
{
    g_autoptr(XmiSource) source = xmi_body_source(body, false);
    g_autoptr(XmiArchive) zip = xmi_archive_open(source, 0, NULL);
    const GPtrArray *entries = zip && zip->root ? xmi_archive_list(zip, zip->root, NULL) : NULL;
    return entries ? suffix_of_entries(entries) : xmi_format_zip.suffix;
}

static const char *suffix_of_text(const XmiTextIndex *index, const XmiBody *body)
{
    size_t size = MIN(XMI_LANGUAGE_SAMPLE, xmi_text_index_size(index, body));
    g_autofree uint8_t *sample = g_malloc(size);
    return size > 0 && xmi_text_index_read(index, body, 0, sample, size, NULL)
               ? xmi_language_of_text(xmi_span(sample, size))
               : NULL;
}

const char *xmi_suffix_of(const XmiTree *tree, const XmiNode *file)
{
    const XmiBody *body = xmi_content_body(file, XMI_VIEW_TEXT, NULL);
    if (!body || xmi_node_is_module(file))
        return NULL;
    if (body->format)
        return body->format == &xmi_format_zip ? suffix_of_zip(body) : body->format->suffix;
    const XmiTextIndex *index = xmi_content_index(tree, file, NULL);
    return index && index->is_text ? suffix_of_text(index, body) : NULL;
}
