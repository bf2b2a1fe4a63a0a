#include "overlay/former_positions.h"

bool xmi_former_differs(const XmiNode *folder)
{
    static const XmiFormat *const read_then[] = {&xmi_format_zip, &xmi_format_gzip,
                                                 &xmi_format_iebcopy, &xmi_format_tape,
                                                 &xmi_format_netdata};
    const XmiArchive *archive = folder->listing->archive;
    if (folder->role != XMI_ROLE_ARCHIVE)
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(read_then); i++)
        if (archive->format == read_then[i])
            return archive->undivided != NULL;
    return archive->wrapper == &xmi_format_gzip;
}

static XmiNode *find_entry(XmiTree *tree, XmiNode *folder, const XmiEntry *wanted)
{
    const XmiListing *listing = xmi_tree_list(tree, folder, NULL);
    XmiNode *found = NULL;
    for (size_t i = 0; listing && !found && i < listing->original_count; i++) {
        XmiNode *node = &listing->originals[i];
        if (node->entry == wanted)
            found = node;
        else if (S_ISDIR(node->entry->mode))
            found = find_entry(tree, node, wanted);
    }
    return found;
}

XmiNode *xmi_former_find(XmiTree *tree, XmiNode *root, uint64_t position)
{
    const GPtrArray *former = root->listing->archive->undivided;
    return former && position < former->len && former->pdata[position]
               ? find_entry(tree, root, former->pdata[position])
               : NULL;
}
