#include "format/tar/entry.h"

#include <limits.h>

#include "format/records/newlines.h"
#include "format/tar/content.h"

/* Which of the two libarchive can give depends on the locale. */
static const char *either(const char *utf8, const char *local)
{
    return utf8 ? utf8 : local;
}

/* The folders that leading dots climb are real ones, and each link below those stays inside too. */
static bool stays_inside(const char *target, unsigned depth)
{
    g_auto(GStrv) names = g_strsplit(target, "/", -1);
    for (char **name = names; *name; name++) {
        if (g_str_equal(*name, "..") && depth-- == 0)
            return false;
        if (!g_str_equal(*name, "..") && !g_str_equal(*name, ".") && **name != '\0')
            depth = 0;
    }
    return *target != '\0' && *target != '/' && strlen(target) < PATH_MAX;
}

/* One that leads out of the tree is a file that holds its target, as in a zip file. */
static void make_link(XmiEntry *entry, const char *target, unsigned depth)
{
    if (stays_inside(target, depth)) {
        entry->mode = S_IFLNK | ACCESSPERMS;
        entry->target = g_strdup(target);
        return;
    }
    g_autoptr(GBytes) text = g_bytes_new(target, strlen(target));
    entry->mode = S_IFREG | DEFFILEMODE;
    entry->source = xmi_source_new_bytes(text);
}

static bool make_hard_link(const XmiTarEntries *entries, XmiEntry *entry, const char *target,
                           GError **error)
{
    const XmiEntry *first = g_hash_table_lookup(entries->files, target);
    if (!first || !first->source) {
        xmi_fail(&entry->failure, XMI_ERROR_UNSUPPORTED,
                 "is a hard link to a file that the tar file does not have");
        return true;
    }
    entry->source = xmi_tar_content_again(first->source);
    return xmi_source_charge(entry->source, entry->source->size, error);
}

/* NULL if they do not fit the file, or the room for its data. */
static GArray *pieces_of(struct archive_entry *header, uint64_t size, uint64_t start, uint64_t end)
{
    g_autoptr(GArray) pieces = g_array_sized_new(false, false, sizeof(XmiPiece), 1);
    la_int64_t offset = 0, length = (la_int64_t)size;
    uint64_t covered = 0;
    for (int count = xmi_la.entry_sparse_reset(header), i = 0; i < MAX(count, 1); i++) {
        if (count > 0 && xmi_la.entry_sparse_next(header, &offset, &length) != ARCHIVE_OK)
            return NULL;
        XmiPiece piece = {(uint64_t)offset, (uint64_t)length, start};
        if (piece.offset < covered || piece.offset > size || piece.size > size - piece.offset ||
            piece.size > end - start)
            return NULL;
        g_array_append_val(pieces, piece);
        covered = piece.offset + piece.size;
        start += piece.size;
    }
    return g_steal_pointer(&pieces);
}

static bool make_file(XmiSource *tar, XmiEntry *entry, struct archive_entry *header, uint64_t start,
                      uint64_t end, GError **error)
{
    uint64_t size = (uint64_t)MAX(xmi_la.entry_size(header), 0);
    g_autoptr(GArray) pieces = pieces_of(header, size, start, end);
    if (!pieces) {
        xmi_fail(&entry->failure, XMI_ERROR_DAMAGED, "is lost to damage in the archive");
        return true;
    }
    entry->source = xmi_tar_content(tar, size, pieces);
    return xmi_source_charge(tar, size - MIN(size, end - start), error);
}

bool xmi_tar_add(XmiTarEntries *entries, struct archive_entry *header, uint64_t start, uint64_t end,
                 XmiEntry **added, GError **error)
{
    const char *name = either(xmi_la.entry_pathname_utf8(header), xmi_la.entry_pathname(header));
    const char *hard = either(xmi_la.entry_hardlink_utf8(header), xmi_la.entry_hardlink(header));
    const char *soft = either(xmi_la.entry_symlink_utf8(header), xmi_la.entry_symlink(header));
    mode_t type = xmi_la.entry_filetype(header);
    XmiTime time = {xmi_la.entry_mtime(header),
                    CLAMP(xmi_la.entry_mtime_nsec(header), 0, 999999999)};
    unsigned depth;
    *added = NULL;
    if (!name || !(hard || type == AE_IFREG || type == AE_IFDIR || type == AE_IFLNK))
        return true;
    g_autofree char *path = g_strconcat(name, type == AE_IFDIR ? "/" : "", NULL);
    XmiEntry *entry = *added = xmi_paths_add(
        &entries->paths, path, xmi_la.entry_perm(header) & S_IXUSR, time, &depth, error);
    if (!entry || S_ISDIR(entry->mode))
        return entry != NULL;
    const char *target = hard && start == end ? g_hash_table_lookup(entries->links, hard) : NULL;
    if (target || type == AE_IFLNK) {
        char *text = g_strdup(target ? target : soft ? soft : "");
        make_link(entry, text, depth);
        g_hash_table_insert(entries->links, g_steal_pointer(&path), text);
        return xmi_source_charge(entries->paths.archive->source, strlen(text), error);
    }
    g_hash_table_remove(entries->links, path);
    bool is_made = hard && start == end ? make_hard_link(entries, entry, hard, error)
                                        : make_file(entries->paths.archive->source, entry, header,
                                                    start, end, error);
    g_hash_table_insert(entries->files, g_steal_pointer(&path), entry);
    return is_made;
}

/* z/OS pax writes its headers in ASCII, and the files as they are. */
static void find_lines(XmiArchive *archive, XmiEntry *entry)
{
    uint8_t head[XMI_HEAD_SIZE];
    size_t size = (size_t)MIN(entry->source->size, sizeof head);
    if (!xmi_source_read(entry->source, 0, head, size, NULL))
        return;
    uint8_t newline = xmi_newline_of(xmi_span(head, size));
    if (!newline)
        return;
    XmiLayout *layout = g_new(XmiLayout, 1);
    *layout = (XmiLayout){.source = entry->source,
                          .open = xmi_newlines_iterator,
                          .dcb.recfm = XMI_RECFM_U,
                          .newline = newline};
    g_ptr_array_add(archive->kept, layout);
    g_autoptr(XmiIterator) lines = xmi_layout_carrier(layout, 0, XMI_NO_HINT);
    if (!xmi_body_scan(layout, lines, &entry->lines, NULL))
        g_clear_pointer(&entry->lines, xmi_body_free);
}

bool xmi_tar_list(XmiArchive *archive, XmiEntry *folder, GError **error G_GNUC_UNUSED)
{
    for (guint i = 0; i < folder->children->len; i++) {
        XmiEntry *entry = folder->children->pdata[i];
        entry->format = entry->source ? xmi_format_sniff(entry->source) : NULL;
        if (entry->source && !entry->format)
            find_lines(archive, entry);
    }
    return true;
}
