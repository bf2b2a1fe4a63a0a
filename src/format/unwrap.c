/* A compressed file is whatever it holds: another archive, or a single file. */
#include "format/archive.h"

enum {
    MAX_LAYERS = 4
};

bool xmi_archive_unwrap(XmiArchive *archive, XmiSource *taken, GError **error)
{
    g_autoptr(XmiSource) content = taken;
    if (archive->unwrapped->len == MAX_LAYERS)
        return xmi_fail(error, XMI_ERROR_LIMIT, "is compressed past the limit of %d times",
                        MAX_LAYERS);
    const XmiFormat *format = archive->hints.may_be_download ? xmi_format_sniff_download(content)
                                                             : xmi_format_sniff(content);
    if (!archive->wrapper)
        archive->wrapper = archive->format;
    if (xmi_format_is_archive(format)) {
        archive->source = g_steal_pointer(&content);
        archive->format = format;
        archive->hints.holder = NULL;
        g_ptr_array_add(archive->unwrapped, archive->source);
        return true;
    }
    /* The file has no name: it takes that of the compressed file. */
    XmiTime time = {.tv_sec = archive->time};
    XmiEntry *file = xmi_entry_new(NULL, S_IFREG | DEFFILEMODE, time);
    file->source = g_steal_pointer(&content);
    file->format = format;
    archive->root = xmi_entry_new(NULL, S_IFDIR | ACCESSPERMS, time);
    g_ptr_array_add(archive->root->children, file);
    return true;
}
