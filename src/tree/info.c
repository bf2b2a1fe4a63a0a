#include "tree/info.h"

#include <inttypes.h>

#include "text/json.h"
#include "tree/content.h"
#include "tree/nested.h"
#include "tree/xattrs.h"

/* The document is not built as json-glib's nodes, which for a million members would take gigabytes.
 */
typedef struct {
    XmiTree *tree;
    GString *json;
    XmiJsonQuoter *quoter;
    unsigned depth;
    bool is_first;
} Writing;

static void start_line(Writing *self)
{
    g_string_append_c(self->json, '\n');
    for (unsigned i = 0; i < self->depth; i++)
        g_string_append(self->json, "  ");
}

/* Keys are xmifs's own words, which need no escaping. NULL starts an element of an array. */
static void put_key(Writing *self, const char *key)
{
    if (!self->is_first)
        g_string_append_c(self->json, ',');
    self->is_first = false;
    start_line(self);
    if (key)
        g_string_append(g_string_append(g_string_append_c(self->json, '"'), key), "\": ");
}

static void begin(Writing *self, const char *key, char bracket)
{
    if (self->depth > 0)
        put_key(self, key);
    g_string_append_c(self->json, bracket);
    self->depth++;
    self->is_first = true;
}

static void end(Writing *self, char bracket)
{
    self->depth--;
    if (!self->is_first)
        start_line(self);
    self->is_first = false;
    g_string_append_c(self->json, bracket);
}

static void put_text(Writing *self, const char *key, const char *text)
{
    if (!text)
        return;
    put_key(self, key);
    xmi_json_quote(self->quoter, xmi_span_of_text(text), self->json);
}

static void put_number(Writing *self, const char *key, uint64_t number)
{
    put_key(self, key);
    g_string_append_printf(self->json, "%" PRIu64, number);
}

static void put_attributes(Writing *self, GArray *taken)
{
    g_autoptr(GArray) attributes = taken;
    begin(self, "attributes", '{');
    for (guint i = 0; i < attributes->len; i++) {
        const XmiAttribute *attribute = &g_array_index(attributes, XmiAttribute, i);
        XmiSpan value = xmi_span_of_bytes(attribute->value);
        put_key(self, attribute->name);
        if (attribute->is_number)
            g_string_append_len(self->json, (const char *)value.data, (gssize)value.size);
        else
            xmi_json_quote(self->quoter, value, self->json);
    }
    end(self, '}');
}

static void put_headers(Writing *self, const GPtrArray *headers)
{
    begin(self, "headers", '[');
    for (guint i = 0; i < headers->len; i++) {
        const XmiHeader *header = headers->pdata[i];
        begin(self, NULL, '{');
        put_text(self, "name", header->title);
        put_attributes(self, xmi_attributes_of_header(self->tree, header));
        end(self, '}');
    }
    end(self, ']');
}

static void put_file(Writing *self, const XmiNode *node)
{
    g_autoptr(GError) failure = NULL;
    const XmiBody *body = xmi_node_body(node);
    const XmiFormat *format = xmi_nested_format(node);
    if (!xmi_content_check(node, &failure)) {
        put_text(self, "error", failure->message);
        return;
    }
    put_number(self, "bytes", body ? body->bytes : node->entry->source->size);
    if (body)
        put_number(self, "records", body->records);
    put_text(self, "format", format ? format->name : NULL);
    put_text(self, "unread", format && format->is_unread ? format->title : NULL);
}

static void put_children(Writing *self, const char *key, XmiNode *folder);

static void put_node(Writing *self, XmiNode *node)
{
    mode_t type = xmi_node_type(node);
    begin(self, NULL, '{');
    put_text(self, "name", node->name);
    put_text(self, "type", type == S_IFDIR ? "folder" : type == S_IFLNK ? "link" : "file");
    if (type == S_IFLNK)
        put_text(self, "target", xmi_node_target(node));
    if (type == S_IFREG)
        put_file(self, node);
    if (node->role != XMI_ROLE_ENTRY)
        put_attributes(self, xmi_attributes_stated(self->tree, node));
    if (node->role == XMI_ROLE_LIBRARY || node->role == XMI_ROLE_SEQUENTIAL)
        put_headers(self, node->data_set->headers);
    if (type == S_IFDIR)
        put_children(self, node->role == XMI_ROLE_LIBRARY ? "members" : "entries", node);
    end(self, '}');
}

static void put_children(Writing *self, const char *key, XmiNode *folder)
{
    g_autoptr(GError) failure = NULL;
    const XmiListing *listing = xmi_tree_list(self->tree, folder, &failure);
    put_text(self, "error", failure ? failure->message : NULL);
    begin(self, key, '[');
    for (size_t i = 0; listing && i < listing->original_count; i++)
        put_node(self, &listing->originals[i]);
    end(self, ']');
}

static void put_damage(Writing *self, const XmiArchive *archive)
{
    begin(self, "damage", '[');
    for (guint i = 0; i < archive->damage->len; i++) {
        g_autofree char *message = xmi_archive_describe_damage(archive, i);
        begin(self, NULL, '{');
        put_number(self, "offset", g_array_index(archive->damage, XmiDamage, i).offset);
        put_text(self, "message", message);
        end(self, '}');
    }
    end(self, ']');
}

static GBytes *describe(XmiTree *tree, XmiJsonQuoter *quoter)
{
    Writing self = {.tree = tree, .json = g_string_new(NULL), .quoter = quoter};
    XmiNode *root = xmi_tree_view_root(tree, XMI_VIEW_AUTO);
    begin(&self, NULL, '{');
    put_text(&self, "name", tree->name);
    put_text(&self, "format", tree->archive->format->name);
    if (tree->source)
        put_number(&self, "bytes", tree->source->size);
    put_attributes(&self, xmi_attributes_stated(tree, root));
    put_headers(&self, tree->archive->headers);
    put_damage(&self, tree->archive);
    put_children(&self, tree->archive->root ? "entries" : "data_sets", root);
    end(&self, '}');
    return g_string_free_to_bytes(g_string_append_c(self.json, '\n'));
}

bool xmi_info(XmiTree *tree, XmiSpan *json, GError **error)
{
    g_autoptr(XmiJsonQuoter) quoter = xmi_json_quoter_new(error);
    if (!quoter)
        return false;
    if (g_once_init_enter(&tree->info))
        g_once_init_leave(&tree->info, describe(tree, quoter));
    *json = xmi_span_of_bytes(tree->info);
    return true;
}
