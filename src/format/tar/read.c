/* tar and pax files. libarchive reads the headers, and the data stays where it is. Only headers
 * have a checksum, so a file counts as whole if a sound header, or the end mark, follows it. */
#include "format/libarchive.h"
#include "format/netdata/segments.h"
#include "format/tar/entry.h"
#include "format/tar/header.h"

enum {
    MARK_SIZE = 2 * XMI_TAR_BLOCK,   /* of the zeros at the end */
    RECORD_SIZE = 20 * XMI_TAR_BLOCK /* old programs fill the last one with stale data */
};

typedef struct {
    XmiArchive *archive;
    XmiTarEntries entries;
    XmiEntry *latest; /* the file that nothing has yet been seen to follow */
    uint64_t offset;  /* of the next header */
} Reading;

static void note(Reading *self, XmiErrorCode code, uint64_t offset, bool loses_latest)
{
    XmiEntry *lost =
        loses_latest && self->latest && S_ISREG(self->latest->mode) ? self->latest : NULL;
    bool is_cut = code == XMI_ERROR_TRUNCATED;
    g_autofree char *where = lost && is_cut ? g_strdup_printf("file %s", lost->name) : NULL;
    xmi_archive_note_text(self->archive, code, offset, where,
                          is_cut ? "truncated" : "the chain of tar headers breaks");
    if (lost && !lost->failure) {
        g_clear_pointer(&lost->source, xmi_source_free);
        xmi_fail(&lost->failure, XMI_ERROR_DAMAGED, "is lost to damage in the archive");
    }
    self->latest = NULL;
}

/* Ends at zeros or at the end of the file, and fails at anything else that is no header. Only a
 * failure with *error is not damage. */
static XmiStep read_headers(Reading *self, XmiLibarchive *input, GError **error)
{
    bool had_magic = false;
    for (uint64_t base = self->offset;;) {
        struct archive_entry *header;
        int result = xmi_la.read_next_header(input->reader, &header);
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
            return result == ARCHIVE_EOF ? XMI_STEP_END : XMI_STEP_FAIL;
        /* A header that has moved by a byte may keep its checksum, but not its magic. */
        bool has_magic = xmi_la.format(input->reader) != ARCHIVE_FORMAT_TAR;
        if (had_magic && !has_magic)
            return XMI_STEP_FAIL;
        had_magic = has_magic;
        uint64_t start = base + (uint64_t)xmi_la.filter_bytes(input->reader, 0);
        bool is_whole = xmi_la.read_data_skip(input->reader) == ARCHIVE_OK;
        uint64_t end = is_whole ? base + (uint64_t)xmi_la.filter_bytes(input->reader, 0) : start;
        if (!xmi_tar_add(&self->entries, header, start, end, &self->latest, error))
            return XMI_STEP_FAIL;
        self->offset = end;
        if (!is_whole) {
            note(self, XMI_ERROR_TRUNCATED, self->offset = input->end, true);
            return XMI_STEP_ITEM;
        }
    }
}

typedef struct {
    uint64_t zeros;  /* how many bytes of whole blocks of them come first */
    uint64_t header; /* the offset of the next one; the file's size if there is none */
} Gap;

static bool measure_gap(XmiSource *source, uint64_t start, Gap *gap, GError **error)
{
    g_auto(XmiWindow) window = xmi_window(source, XMI_NO_HINT);
    *gap = (Gap){0, source->size};
    for (uint64_t at = start; at + XMI_TAR_BLOCK <= source->size; at += XMI_TAR_BLOCK) {
        XmiSpan block;
        if (!xmi_window_get(&window, at, XMI_TAR_BLOCK, &block, error))
            return false;
        block.size = XMI_TAR_BLOCK;
        if (at == start + gap->zeros && xmi_span_trim(block, 0).size == 0) {
            gap->zeros += XMI_TAR_BLOCK;
        } else if (at > start && xmi_tar_starts_header(block)) {
            gap->header = at;
            break;
        }
    }
    return true;
}

static bool ends_in_mark(XmiSource *source)
{
    uint8_t tail[MARK_SIZE];
    return xmi_source_read(source, source->size - sizeof tail, tail, sizeof tail, NULL) &&
           xmi_span_trim(xmi_span(tail, sizeof tail), 0).size == 0;
}

/* Bytes lost from the last file, or added, move nothing but zeros, so only the size shows them.
 * A file that has been in a data set may have any padding. */
static bool has_sound_size(const XmiArchive *archive)
{
    uint64_t size = archive->source->size;
    return size % XMI_TAR_BLOCK == 0 || size % XMI_CARD_SIZE == 0 || archive->hints.holder ||
           archive->wrapper;
}

/* Where libarchive has stopped, tells an end from damage, and finds what follows. A sector that was
 * lost looks like the end mark, but the true one is still to come. */
static bool pass_gap(Reading *self, bool has_run_out, GError **error)
{
    XmiSource *source = self->archive->source;
    uint64_t left = source->size - self->offset;
    Gap gap;
    if (!measure_gap(source, self->offset, &gap, error))
        return false;
    bool is_marked = gap.zeros >= MARK_SIZE;
    bool is_joined = is_marked && gap.header == self->offset + gap.zeros &&
                     (gap.zeros == MARK_SIZE || gap.header % RECORD_SIZE == 0);
    bool is_stale = is_marked && !is_joined && !ends_in_mark(source) &&
                    (gap.header == source->size || left < RECORD_SIZE + MARK_SIZE);
    if (is_stale ||
        (gap.zeros > 0 && left - gap.zeros < XMI_TAR_BLOCK && has_sound_size(self->archive)))
        gap.header = source->size;
    else if (gap.zeros == 0 && (left < XMI_TAR_BLOCK || has_run_out))
        note(self, XMI_ERROR_TRUNCATED, gap.header = source->size, false);
    else if (!is_joined)
        note(self, XMI_ERROR_DAMAGED, self->offset, true);
    self->offset = gap.header;
    return true;
}

static bool read_stretch(Reading *self, GError **error)
{
    XmiSource *source = self->archive->source;
    g_auto(XmiLibarchive) input = xmi_libarchive(source, self->offset, source->size);
    g_autoptr(GError) failure = NULL;
    xmi_la.read_support_format_tar(input.reader);
    XmiStep step =
        xmi_libarchive_open(&input) ? read_headers(self, &input, &failure) : XMI_STEP_FAIL;
    if (input.failure || failure)
        return xmi_fail_copy(error, input.failure ? input.failure : failure);
    return step == XMI_STEP_ITEM || (pass_gap(self, input.has_run_out, error) &&
                                     xmi_source_charge(source, XMI_COST_DATA_SET, error));
}

bool xmi_tar_read(XmiArchive *archive, GError **error)
{
    if (!xmi_libarchive_load(error))
        return false;
    g_auto(XmiPaths) paths = xmi_paths(archive);
    g_autoptr(GHashTable) files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) links = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    Reading self = {.archive = archive, .entries = {paths, files, links}};
    archive->list = xmi_tar_list;
    archive->advice = "bytes were changed, lost or added on the way; get a new copy";
    while (self.offset < archive->source->size)
        if (!read_stretch(&self, error))
            return false;
    return true;
}
