#include "overlay/node_key.h"

#include <inttypes.h>

#include "format/folder/read.h"
#include "io/digest.h"
#include "overlay/former_positions.h"
#include "overlay/grafts.h"
#include "tree/names.h"

/* The archive on disk that a node lies in, if ARCHIVE is a folder. */
static XmiEntry *file_around(const XmiOverlay *overlay, const XmiNode *node)
{
    XmiEntry *outermost = NULL;
    if (xmi_grafts_contain(overlay, node))
        return NULL;
    for (; overlay->tree->archive->format == &xmi_format_folder && node; node = node->home)
        if (node->home && node->home->role == XMI_ROLE_ENTRY && node->home->entry->source)
            outermost = node->home->entry;
    return outermost;
}

static const char *fingerprint_around(const XmiOverlay *overlay, const XmiNode *node)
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

static void append_key(const XmiOverlay *overlay, const XmiNode *node, GString *key)
{
    uint64_t graft = xmi_grafts_number(overlay, node);
    if (node->home && graft == 0)
        append_key(overlay, node->home, key);
    if (graft > 0)
        g_string_append_printf(key, "g%" PRIu64, graft);
    else if (!node->home)
        g_string_append_c(key, 'r');
    else if (xmi_node_is_inside(node))
        g_string_append_printf(key, "/%s", step_inside(node));
    else if (node->home->listing->archive->format == &xmi_format_folder)
        g_string_append_printf(key, "/n%s", node->name);
    else
        g_string_append_printf(key, "/%s%td", xmi_former_differs(node->home) ? "p" : "",
                               node - node->home->listing->originals);
}

/* No name can be a dot, and no decoded one has a percent sign before a word. */
char *xmi_key_path_step(const XmiNode *node)
{
    if (xmi_node_is_inside(node))
        return g_strdup(".");
    if (node->role == XMI_ROLE_ENTRY)
        return g_strdup(node->name);
    bool is_member = node->role == XMI_ROLE_MEMBER || node->role == XMI_ROLE_ALIAS;
    const char *repeat = strrchr(node->name, '~');
    g_autofree char *name = NULL;
    if (is_member)
        name = xmi_name_decode(xmi_codepage_1047(), xmi_member_name(node->member));
    else if (node->data_set->is_message)
        name = g_strdup("%message");
    else if (node->data_set->name)
        name = xmi_name_decode(xmi_codepage_1047(), xmi_span_of_bytes(node->data_set->name));
    else
        name = g_strdup_printf("%%unnamed%u", node->data_set->file_number);
    return g_strdup_printf("%s%.*s", name, repeat ? (int)strcspn(repeat, ".") : 0,
                           repeat ? repeat : "");
}

static char *path_of(const XmiNode *node)
{
    if (!node->home)
        return g_strdup("");
    g_autofree char *above = path_of(node->home);
    g_autofree char *step = xmi_key_path_step(node);
    return g_strconcat(above, "/", step, NULL);
}

static char *sum_of_body(const XmiBody *body)
{
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    bool is_fixed = xmi_dcb_is_fixed(&body->layout->dcb);
    XmiStep step;
    for (XmiRun run; (step = xmi_reader_next(reader, &run, NULL)) == XMI_STEP_ITEM;) {
        uint8_t length[sizeof(uint32_t)];
        xmi_put_number(length, sizeof length, run.length);
        for (size_t i = 0; !is_fixed && i < run.count; i++)
            xmi_digest_add(digest, xmi_span(length, sizeof length));
        xmi_digest_add(digest, xmi_span(run.data, run.length * run.count));
    }
    return step == XMI_STEP_END ? xmi_digest_hex(digest) : NULL;
}

/* A plain file on disk may change at any time, and so has none. */
static char *sum_of_name(const XmiMember *member)
{
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    xmi_digest_add(digest, xmi_member_name(member));
    return xmi_digest_hex(digest);
}

const char *xmi_key_sum(const XmiOverlay *overlay, const XmiNode *node)
{
    void *sum = NULL;
    if ((xmi_node_type(node) != S_IFREG && node->role != XMI_ROLE_ALIAS) ||
        g_hash_table_lookup_extended(overlay->sums, node, NULL, &sum))
        return sum;
    XmiNode unchanged = xmi_node_unchanged(node, XMI_VIEW_BINARY);
    if (node->role == XMI_ROLE_ALIAS)
        sum = sum_of_name(xmi_node_primary(node)->member);
    else if (xmi_node_body(&unchanged))
        sum = sum_of_body(xmi_node_body(&unchanged));
    else if (node->role == XMI_ROLE_ENTRY && node->entry->source &&
             node->home->listing->archive->format != &xmi_format_folder)
        sum = xmi_source_fingerprint(node->entry->source, NULL);
    g_hash_table_insert(overlay->sums, (void *)node, sum);
    return sum;
}

/* Under other options the root of a download may be a job's XMI file, with the same keys. */
static char *stated_of(const XmiOverlay *overlay, const XmiNode *node)
{
    char recfm[XMI_RECFM_NAME_SIZE];
    XmiDcb dcb = overlay->tree->options.dcb;
    bool is_stated = node->home ? node->role == XMI_ROLE_SEQUENTIAL && node->data_set->is_stated
                                : overlay->tree->archive->format == &xmi_format_download;
    return is_stated && xmi_dcb_complete(&dcb, NULL)
               ? g_strdup_printf("recfm=%s,lrecl=%u", xmi_recfm_name(dcb.recfm, recfm), dcb.lrecl)
               : NULL;
}

XmiReference xmi_key_reference(const XmiOverlay *overlay, const XmiNode *node)
{
    GString *key = g_string_new(NULL);
    append_key(overlay, node, key);
    if (xmi_grafts_contain(overlay, node))
        return (XmiReference){.key = g_string_free(key, false)};
    return (XmiReference){g_string_free(key, false), g_strdup(fingerprint_around(overlay, node)),
                          path_of(node), g_strdup(xmi_key_sum(overlay, node)),
                          stated_of(overlay, node)};
}

void xmi_key_clear_reference(XmiReference *reference)
{
    g_free(reference->key);
    g_free(reference->fingerprint);
    g_free(reference->path);
    g_free(reference->sum);
    g_free(reference->stated);
}

bool xmi_key_is_in_graft(const XmiReference *reference)
{
    return reference->key && *reference->key == 'g';
}

static bool is_former(const XmiNode *node, const char *step)
{
    return g_ascii_isdigit(*step) && xmi_node_type(node) == S_IFDIR && xmi_former_differs(node);
}

static XmiNode *step_down(XmiTree *tree, XmiNode *node, const char *step, GError **error)
{
    guint64 index;
    if (xmi_node_type(node) != S_IFDIR) {
        if (node->inside && g_str_equal(step, step_inside(node->inside)))
            return node->inside;
        if (node->inside || g_str_equal(step, "u"))
            xmi_fail(error, XMI_ERROR_INVALID, "they were made %s -o iebupdte",
                     *step == 'u' ? "with" : "without");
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
                    "holds changes in %s, which %s%s; put back what was there, or carry them "
                    "over with -o cow,rebase",
                    node->home ? path : "ARCHIVE", what, detail);
}

/* Version 1 has no paths, and does not tell. */
static bool check_stated(const XmiOverlay *overlay, const XmiReference *reference,
                         const XmiNode *node, GError **error)
{
    g_autofree char *stated = stated_of(overlay, node);
    return !reference->path || g_strcmp0(stated, reference->stated) == 0 ||
           xmi_fail(error, XMI_ERROR_INVALID,
                    "holds changes that were made %s%s; do the same now, or carry them over with "
                    "-o cow,rebase",
                    reference->stated ? "with -o " : "without recfm and lrecl",
                    reference->stated ? reference->stated : "");
}

bool xmi_key_follow(XmiOverlay *overlay, const XmiReference *reference, XmiNode **found,
                    GError **error)
{
    const char *fingerprint = reference->fingerprint;
    XmiNode *node = xmi_key_is_in_graft(reference)
                        ? xmi_grafts_claim(overlay, g_ascii_strtoull(reference->key + 1, NULL, 10))
                        : overlay->tree->root;
    if (!reference->key || !node)
        return true;
    g_auto(GStrv) steps = g_strsplit(reference->key, "/", -1);
    g_autoptr(GError) failure = NULL;
    for (size_t i = 1; steps[0] && steps[i]; i++) {
        bool is_named = *steps[i] == 'n';
        XmiNode *next = step_down(overlay->tree, node, steps[i], &failure);
        if (failure || (next && !xmi_key_note_file(overlay, next, &failure)))
            return fail_at(node, "cannot be read: ", failure->message, error);
        if (!next)
            return (is_named && !fingerprint) || is_former(node, steps[i]) ||
                   fail_at(node, "no longer has ", steps[i] + is_named, error);
        if (file_around(overlay, next) &&
            g_strcmp0(fingerprint, fingerprint_around(overlay, next)) != 0)
            return fail_at(node, "is now another file than they were made to", "", error);
        node = next;
    }
    if (!check_stated(overlay, reference, node, error))
        return false;
    if (reference->sum)
        g_hash_table_insert(overlay->sums, node, g_strdup(reference->sum));
    *found = node;
    return true;
}
