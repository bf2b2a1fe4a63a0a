#include "tree/info.h"

#include <inttypes.h>
#include <json-glib/json-glib.h>

#include "tree/content.h"
#include "tree/nested.h"
#include "tree/xattrs.h"

/* json-glib writes each string. The document is not built as its nodes, which for a million members
 * would take gigabytes. */
typedef struct {
    XmiTree *tree;
    GString *json;
    JsonGenerator *generator;
    unsigned depth;
    bool is_first;
} Writing;

static void put_string(Writing *self, XmiSpan bytes)
{
    g_autofree char *raw = xmi_span_to_text(bytes);
    g_autofree char *text = g_utf8_make_valid(raw, -1);
    size_t start = self->json->len;
    g_autoptr(JsonNode) node = json_node_init_string(json_node_alloc(), text);
    json_generator_set_root(self->generator, node);
    json_generator_to_gstring(self->generator, self->json);
    /* json-glib 1.6 leaves U+001F as it is, which JSON forbids. */
    for (char *found; (found = strchr(self->json->str + start, '\x1F'));) {
        start = (size_t)(found - self->json->str);
        g_string_insert(g_string_erase(self->json, (gssize)start, 1), (gssize)start, "\\u001f");
    }
}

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
    put_string(self, xmi_span_of_text(text));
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
            put_string(self, value);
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

static GBytes *describe(XmiTree *tree)
{
    g_autoptr(JsonGenerator) generator = json_generator_new();
    Writing self = {.tree = tree, .json = g_string_new(NULL), .generator = generator};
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

XmiSpan xmi_info(XmiTree *tree)
{
    if (g_once_init_enter(&tree->info))
        g_once_init_leave(&tree->info, describe(tree));
    return xmi_span_of_bytes(tree->info);
}
