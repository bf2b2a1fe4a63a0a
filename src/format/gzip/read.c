/* A gzip file is whatever it holds: another archive, or a single file. */
#include "format/archive.h"
#include "io/deflate.h"

bool xmi_gzip_read(XmiArchive *archive, GError **error)
{
    XmiSource *content = xmi_deflate_gzip(archive->source, error);
    return content && xmi_archive_unwrap(archive, content, error);
}
