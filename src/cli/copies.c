#include "cli/copies.h"

#include "tree/content.h"

bool xmi_copies_is_repeat(const XmiNode *file)
{
    return file->role == XMI_ROLE_MEMBER && !xmi_node_has_own_content(file) &&
           file != xmi_node_primary(file);
}

bool xmi_copies_charge(const XmiNode *file, GError **error)
{
    const XmiBody *body = xmi_content_body(file, file->view, NULL);
    XmiSource *entry = file->role == XMI_ROLE_ENTRY ? file->entry->source : NULL;
    if (body ? xmi_source_charge(body->layout->source, body->bytes + body->records, NULL)
             : !entry || xmi_source_charge(entry, entry->size, NULL))
        return true;
    return xmi_fail(error, XMI_ERROR_LIMIT,
                    "so many names share their data that it expands past the limit of %d times the "
                    "file's size or %d MiB, whichever is more; name the files that you want",
                    XMI_EXPANSION_RATIO, XMI_EXPANSION_FLOOR_MIB);
}
