#include "tree/xattrs.h"

#include <inttypes.h>

#include "format/pds/load_module.h"
#include "text/baseline.h"
#include "tree/content.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"

/* So that all of a node's attributes can be copied to a file system that gives them one block. */
enum {
    MAX_FACT_SIZE = 1024,
    MAX_FACT_COUNT = 64
};

static void clear_attribute(void *element)
{
    XmiAttribute *attribute = element;
    g_free(attribute->name);
    g_bytes_unref(attribute->value);
}

static GArray *new_attributes(void)
{
    GArray *attributes = g_array_new(false, false, sizeof(XmiAttribute));
    g_array_set_clear_func(attributes, clear_attribute);
    return attributes;
}

const XmiAttribute *xmi_attributes_find(const GArray *attributes, const char *name)
{
    for (guint i = 0; i < attributes->len; i++)
        if (g_str_equal(g_array_index(attributes, XmiAttribute, i).name, name))
            return &g_array_index(attributes, XmiAttribute, i);
    return NULL;
}

/* The first value for a name stands. */
static void add_bytes(GArray *attributes, const char *name, XmiSpan value, bool is_number)
{
    if (xmi_attributes_find(attributes, name))
        return;
    XmiAttribute attribute = {g_strdup(name), g_bytes_new(value.data, value.size), is_number};
    g_array_append_val(attributes, attribute);
}

static void add_text(GArray *attributes, const char *name, const char *text)
{
    if (text)
        add_bytes(attributes, name, xmi_span_of_text(text), false);
}

static void add_taken(GArray *attributes, const char *name, char *text)
{
    add_text(attributes, name, text);
    g_free(text);
}

static void add_number(GArray *attributes, const char *name, uint64_t number)
{
    g_autofree char *text = g_strdup_printf("%" PRIu64, number);
    add_bytes(attributes, name, xmi_span_of_text(text), true);
}

static void add_facts(const XmiTree *tree, GArray *attributes, const XmiHeader *header,
                      bool is_limited)
{
    for (guint i = 0; i < header->facts->len && !(is_limited && attributes->len >= MAX_FACT_COUNT);
         i++) {
        const XmiFact *fact = &g_array_index(header->facts, XmiFact, i);
        XmiSpan value = xmi_span_of_bytes(fact->value);
        if (is_limited && value.size > MAX_FACT_SIZE)
            continue;
        if (fact->type == XMI_FACT_EBCDIC)
            add_taken(attributes, fact->name,
                      xmi_name_decode_value(xmi_tree_name_page(tree), value));
        else
            add_bytes(attributes, fact->name, value, fact->type == XMI_FACT_NUMBER);
    }
}

static void add_headers(const XmiTree *tree, GArray *attributes, const GPtrArray *headers)
{
    for (guint i = 0; i < headers->len; i++)
        add_facts(tree, attributes, headers->pdata[i], true);
}

GArray *xmi_attributes_of_header(const XmiTree *tree, const XmiHeader *header)
{
    GArray *attributes = new_attributes();
    add_facts(tree, attributes, header, false);
    return attributes;
}

/* What a member shares with its data set. */
static void add_organization(const XmiTree *tree, GArray *attributes, const XmiNode *data_set_node)
{
    const XmiDataSet *data_set = xmi_node_data_set(data_set_node);
    char recfm[XMI_RECFM_NAME_SIZE];
    XmiDcb dcb;
    if (!data_set || !xmi_node_is_at_home(data_set_node))
        add_taken(attributes, "xmi.dsname",
                  xmi_name_from_file(xmi_node_name(data_set_node), false));
    else if (data_set->name)
        add_taken(attributes, "xmi.dsname",
                  xmi_name_decode_value(
                      xmi_tree_name_page(tree),
                      xmi_span_slice(xmi_span_of_bytes(data_set->name), 0, MAX_FACT_SIZE)));
    if (!(data_set && data_set->opaque_because))
        add_text(attributes, "xmi.dsorg", xmi_node_type(data_set_node) == S_IFDIR ? "PO" : "PS");
    if (!xmi_content_stated_dcb(data_set_node, &dcb, NULL))
        return;
    add_text(attributes, "xmi.recfm", xmi_recfm_name(dcb.recfm, recfm));
    add_number(attributes, "xmi.lrecl", dcb.lrecl);
    add_number(attributes, "xmi.blksize", dcb.blksize);
}

static void add_data_set(const XmiTree *tree, GArray *attributes, const XmiNode *node)
{
    const XmiDataSet *data_set = xmi_node_member(node) ? NULL : xmi_node_data_set(node);
    add_organization(tree, attributes, node);
    if (!data_set)
        return;
    if (data_set->library && tree->options.text.page)
        add_text(attributes, "xmi.codepage", tree->options.text.page->name);
    add_text(attributes, "xmi.opaque", data_set->opaque_because);
    add_text(attributes, "xmi.dsntype", data_set->layout.is_pdse ? "LIBRARY" : NULL);
    add_text(attributes, "tape.partial", data_set->is_partial ? "yes" : NULL);
    add_headers(tree, attributes, data_set->headers);
}

/* Whether --create could not find the member's name again from the file's. */
static bool has_odd_name(const XmiNode *node, const XmiMember *member)
{
    uint8_t found[XMI_MEMBER_NAME_SIZE];
    return xmi_node_is_at_home(node) &&
           (!xmi_name_encode_member(xmi_codepage_1047(), xmi_node_name(node), found, NULL) ||
            memcmp(found, member->name, sizeof found) != 0);
}

static void add_directory_entry(XmiTree *tree, GArray *attributes, const XmiNode *node)
{
    const XmiMember *member = xmi_node_member(node);
    XmiSpan user_data = member ? xmi_member_user_data(member) : (XmiSpan){0};
    uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
    XmiIspfStats stats;
    if (xmi_stats_of(tree, node, &stats)) {
        for (size_t i = 0; xmi_stats_field(i); i++) {
            const char *name = xmi_stats_field(i);
            g_autofree char *value = xmi_stats_get(&stats, xmi_tree_name_page(tree), name);
            if (value)
                add_bytes(attributes, name, xmi_span_of_text(value),
                          g_str_has_suffix(name, "lines"));
        }
        if (node->change)
            user_data = xmi_span(encoded, xmi_ispf_encode(&stats, encoded));
    }
    if (member && member->ttr != 0) /* which no block has */
        add_taken(attributes, "xmi.ttr", g_strdup_printf("%06X", member->ttr));
    if (member && has_odd_name(node, member))
        add_taken(attributes, "xmi.ebcdic_name",
                  xmi_hex(xmi_span(member->name, sizeof member->name)));
    if (user_data.size > 0)
        add_taken(attributes, "xmi.userdata", xmi_hex(user_data));
    if (user_data.size == XMI_SSI_SIZE)
        add_taken(attributes, "xmi.ssi", xmi_hex(user_data));
    if (xmi_node_is_module(node)) {
        g_autoptr(XmiHeader) load = xmi_load_describe(member);
        add_facts(tree, attributes, load, true);
    }
}

GArray *xmi_attributes_stated(XmiTree *tree, XmiNode *node)
{
    GArray *attributes = new_attributes();
    const XmiNode *parent = xmi_node_parent(node);
    if (xmi_node_role(node) == XMI_ROLE_ARCHIVE) {
        g_autoptr(GError) failure = NULL;
        const XmiListing *listing = xmi_tree_list(tree, (XmiNode *)xmi_node_origin(node), &failure);
        if (listing)
            add_headers(tree, attributes, listing->archive->headers);
        else
            add_text(attributes, "xmi.error", failure->message);
    } else if (xmi_node_holds_members(parent) && xmi_node_type(node) != S_IFDIR) {
        add_directory_entry(tree, attributes, node);
    } else if (xmi_node_data_set(node) || xmi_node_holds_data_sets(parent)) {
        add_data_set(tree, attributes, node);
    }
    return attributes;
}

static void add_content(XmiTree *tree, GArray *attributes, const XmiNode *file, bool has_records)
{
    g_autoptr(GError) failure = NULL;
    uint64_t records, changed;
    XmiForm form;
    if (!xmi_content_check(file, &failure))
        add_text(attributes, "xmi.error", failure->message);
    if (failure || !has_records || !xmi_content_form(tree, file, &form, NULL))
        return;
    add_text(attributes, "xmi.view", xmi_view_name(form.view));
    add_text(attributes, "xmi.codepage", form.view == XMI_VIEW_TEXT ? form.page->name : NULL);
    add_text(attributes, "xmi.unnum", form.is_numbered ? "yes" : NULL);
    const XmiBody *body =
        form.view == XMI_VIEW_TEXT ? xmi_content_body(file, form.view, NULL) : NULL;
    const XmiTextIndex *index = body ? xmi_content_index(tree, file, NULL) : NULL;
    if (index && index->has_false_not)
        add_taken(attributes, "xmi.not_signs", xmi_baseline_not_signs(body, &form, NULL));
    if (xmi_content_count(tree, file, &records, &changed, NULL))
        add_number(attributes, "xmi.records", records);
}

GArray *xmi_attributes_of(XmiTree *tree, XmiNode *node)
{
    mode_t type = xmi_node_type(node);
    if (type == S_IFLNK)
        return new_attributes(); /* Linux has no user attributes on links */
    GArray *attributes = xmi_attributes_stated(tree, node);
    const XmiNode *parent = xmi_node_parent(node);
    if (type == S_IFREG && xmi_node_holds_members(parent))
        add_organization(tree, attributes, parent);
    if (type == S_IFREG)
        add_content(tree, attributes, node, attributes->len > 0);
    if (node->change && node->change->attributes) {
        XMI_FOREACH (name, value, node->change->attributes)
            add_bytes(attributes, name, xmi_span_of_bytes(value), false);
    }
    return attributes;
}
