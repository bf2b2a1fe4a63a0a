#include "overlay/node_key.h"

#include "format/folder/read.h"
#include "overlay/former_positions.h"

/* The archive on disk that a node lies in, if ARCHIVE is a folder. */
static XmiEntry *file_around(const XmiOverlay *overlay, const XmiNode *node)
{
    XmiEntry *outermost = NULL;
    for (; overlay->tree->archive->format == &xmi_format_folder && node; node = node->home)
        if (node->home && node->home->role == XMI_ROLE_ENTRY && node->home->entry->source)
            outermost = node->home->entry;
    return outermost;
}

const char *xmi_key_fingerprint(const XmiOverlay *overlay, const XmiNode *node)
{
    return g_hash_table_lookup(overlay->checksums, file_around(overlay, node));
}

bool xmi_key_note_file(XmiOverlay *overlay, const XmiNode *node, GError **error)
{
    XmiEntry *file = file_around(overlay, node);
    if (!file || g_hash_table_contains(overlay->checksums, file))
        return true;
    char *fingerprint = xmi_source_fingerprint(file->source, error);
    if (fingerprint)
        g_hash_table_insert(overlay->checksums, file, fingerprint);
    return fingerprint != NULL;
}

/* Cards may hold both an XMI file and an IEBUPDTE stream, and the options say which NAME.d is. */
static const char *step_inside(const XmiNode *inside)
{
    return inside->is_stream ? "u" : "d";
}

static void append_key(const XmiNode *node, GString *key)
{
    if (!node->home) {
        g_string_append_c(key, 'r');
        return;
    }
    append_key(node->home, key);
    if (xmi_node_home_folder(node) != node->home)
        g_string_append_printf(key, "/%s", step_inside(node));
    else if (node->home->listing->archive->format == &xmi_format_folder)
        g_string_append_printf(key, "/n%s", node->name);
    else
        g_string_append_printf(key, "/%s%td", xmi_former_differs(node->home) ? "p" : "",
                               node - node->home->listing->originals);
}

char *xmi_key_of(const XmiNode *node)
{
    GString *key = g_string_new(NULL);
    append_key(node, key);
    return g_string_free(key, false);
}

static bool is_former(const XmiNode *node, const char *step)
{
    return g_ascii_isdigit(*step) && xmi_node_type(node) == S_IFDIR && xmi_former_differs(node);
}

static XmiNode *step_down(XmiTree *tree, XmiNode *node, const char *step, GError **error)
{
    guint64 index;
    if (xmi_node_type(node) != S_IFDIR) {
        if (!node->inside || g_str_equal(step, step_inside(node->inside)))
            return node->inside;
        xmi_fail(error, XMI_ERROR_INVALID, "they were made %s -o iebupdte",
                 node->inside->is_stream ? "without" : "with");
        return NULL;
    }
    const XmiListing *listing = xmi_tree_list(tree, node, error);
    if (listing && *step == 'n')
        return xmi_listing_find(listing, step + 1);
    if (!listing ||
        !g_ascii_string_to_unsigned(step + (*step == 'p'), 10, 0, UINT32_MAX, &index, NULL))
        return NULL;
    if (is_former(node, step))
        return xmi_former_find(tree, node, index);
    return index < listing->original_count ? &listing->originals[index] : NULL;
}

static bool fail_at(const XmiNode *node, const char *what, const char *detail, GError **error)
{
    g_autofree char *path = xmi_node_path(node);
    return xmi_fail(error, XMI_ERROR_INVALID,
                    "holds changes in %s, which %s%s; put back what was there, or take the changed "
                    "files from its files/",
                    node->home ? path : "ARCHIVE", what, detail);
}

bool xmi_key_follow(XmiOverlay *overlay, const char *key, const char *fingerprint, XmiNode **found,
                    GError **error)
{
    g_auto(GStrv) steps = g_strsplit(key, "/", -1);
    g_autoptr(GError) failure = NULL;
    XmiNode *node = overlay->tree->root;
    for (size_t i = 1; steps[0] && steps[i]; i++) {
        bool is_named = *steps[i] == 'n';
        XmiNode *next = step_down(overlay->tree, node, steps[i], &failure);
        if (failure || (next && !xmi_key_note_file(overlay, next, &failure)))
            return fail_at(node, "cannot be read: ", failure->message, error);
        if (!next)
            return (is_named && !fingerprint) || is_former(node, steps[i]) ||
                   fail_at(node, "no longer has ", steps[i] + is_named, error);
        if (file_around(overlay, next) &&
            g_strcmp0(fingerprint, xmi_key_fingerprint(overlay, next)) != 0)
            return fail_at(node, "is now another file than they were made to", "", error);
        node = next;
    }
    *found = node;
    return true;
}
