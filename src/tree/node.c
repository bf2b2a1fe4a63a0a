#include "tree/node.h"

#include "format/pds/load_module.h"
#include "tree/names.h"
#include "tree/tree.h"

bool xmi_node_is_inside(const XmiNode *node)
{
    return node->home && xmi_node_type(node->home) != S_IFDIR;
}

XmiNode *xmi_node_home_folder(const XmiNode *node)
{
    return xmi_node_is_inside(node) ? node->home->home : node->home;
}

XmiNode *xmi_node_parent(const XmiNode *node)
{
    return node->change ? node->change->parent : xmi_node_home_folder(node);
}

const char *xmi_node_name(const XmiNode *node)
{
    return node->change ? node->change->name : node->name;
}

char *xmi_node_bare_name(const XmiNode *original)
{
    return g_strndup(original->name, strlen(original->name) - original->suffix_size);
}

char *xmi_node_stem(const XmiNode *node)
{
    const char *name = xmi_node_name(node);
    if (!node->change || xmi_node_is_at_home(node))
        return xmi_node_bare_name(xmi_node_origin(node));
    if (!node->change->has_suffix || xmi_node_type(node) == S_IFDIR)
        return g_strdup(name);
    return xmi_node_holds_data_sets(xmi_node_parent(node)) ? xmi_name_stem_of_data_set(name)
                                                           : xmi_name_stem(name);
}

mode_t xmi_node_type(const XmiNode *node)
{
    switch ((XmiRole)node->role) {
    case XMI_ROLE_ARCHIVE:
    case XMI_ROLE_LIBRARY:
    case XMI_ROLE_CONTROL:
        return S_IFDIR;
    case XMI_ROLE_ALIAS:
    case XMI_ROLE_SAME_ARCHIVE:
        return S_IFLNK;
    case XMI_ROLE_ENTRY:
        return node->entry->mode & S_IFMT;
    case XMI_ROLE_NEW:
        return node->change->mode & S_IFMT;
    default:
        return S_IFREG;
    }
}

char *xmi_node_path(const XmiNode *node)
{
    GString *path = g_string_new(NULL);
    for (; node && (node->home || node->role == XMI_ROLE_NEW); node = xmi_node_parent(node)) {
        if (path->len > 0)
            g_string_prepend_c(path, '/');
        g_string_prepend(path, xmi_node_name(node));
    }
    if (path->len == 0)
        g_string_append_c(path, '.');
    return g_string_free(path, false);
}

XmiNode *xmi_node_primary(const XmiNode *original)
{
    return &xmi_node_home_folder(original)->listing->originals[original->member->primary];
}

const char *xmi_node_target(const XmiNode *node)
{
    if (node->change && node->change->target)
        return node->change->target;
    node = xmi_node_origin(node);
    if (node->role == XMI_ROLE_ENTRY)
        return node->entry->target;
    const XmiNode *primary = xmi_node_primary(node);
    return node->role == XMI_ROLE_ALIAS ? primary->name : primary->inside->name;
}

const XmiNode *xmi_node_origin(const XmiNode *node)
{
    return node->change ? node->change->origin : node;
}

XmiRole xmi_node_role(const XmiNode *node)
{
    const XmiNode *origin = xmi_node_origin(node);
    return origin ? (XmiRole)origin->role : XMI_ROLE_NEW;
}

XmiNode xmi_node_unchanged(const XmiNode *original, XmiView view)
{
    XmiNode copy = *original;
    copy.change = NULL;
    copy.view = (uint8_t)view;
    return copy;
}

const XmiMember *xmi_node_member(const XmiNode *node)
{
    const XmiNode *origin = xmi_node_origin(node);
    return origin && (origin->role == XMI_ROLE_MEMBER || origin->role == XMI_ROLE_ALIAS)
               ? origin->member
               : NULL;
}

const XmiDataSet *xmi_node_data_set(const XmiNode *node)
{
    const XmiNode *origin = xmi_node_origin(node);
    if (xmi_node_member(node))
        return origin->home->data_set;
    return origin && (origin->role == XMI_ROLE_LIBRARY || origin->role == XMI_ROLE_SEQUENTIAL ||
                      (origin->is_stream && origin->listing))
               ? origin->data_set
               : NULL;
}

const XmiBody *xmi_node_body(const XmiNode *node)
{
    const XmiMember *member = xmi_node_member(node);
    const XmiDataSet *data_set = xmi_node_data_set(node);
    return member ? member->body : data_set ? data_set->body : NULL;
}

bool xmi_node_is_module(const XmiNode *node)
{
    const XmiMember *member = xmi_node_member(node);
    return member && xmi_load_is_module(member, &xmi_node_data_set(node)->layout);
}

bool xmi_node_is_at_home(const XmiNode *node)
{
    const XmiNode *origin = xmi_node_origin(node);
    const XmiNode *parent = xmi_node_parent(node);
    if (!origin || !origin->home)
        return origin != NULL;
    return parent && xmi_node_origin(parent) == xmi_node_home_folder(origin) &&
           (!node->change || g_str_equal(xmi_node_name(node), origin->name));
}

bool xmi_node_is_leftover(const XmiNode *node)
{
    return !xmi_node_is_at_home(node) && xmi_name_is_ignored(xmi_node_name(node));
}

bool xmi_node_holds_data_sets(const XmiNode *folder)
{
    const XmiNode *origin = folder ? xmi_node_origin(folder) : NULL;
    const XmiListing *listing = origin && origin->role == XMI_ROLE_ARCHIVE ? origin->listing : NULL;
    return listing && listing->archive && !listing->archive->root && !origin->is_stream;
}

bool xmi_node_holds_members(const XmiNode *folder)
{
    const XmiNode *origin = folder ? xmi_node_origin(folder) : NULL;
    if (origin)
        return origin->role == XMI_ROLE_LIBRARY || origin->is_stream;
    return folder && xmi_node_type(folder) == S_IFDIR &&
           xmi_node_holds_data_sets(xmi_node_parent(folder));
}

bool xmi_node_is_frozen(const XmiNode *node)
{
    while (node && node->role != XMI_ROLE_CONTROL)
        node = node->home;
    return node != NULL;
}

void xmi_tree_init_node(XmiTree *tree, XmiNode *node, XmiNode *home, XmiRole role)
{
    node->home = home;
    node->role = (uint8_t)role;
    node->view = home ? home->view : (uint8_t)tree->options.view;
    node->number = xmi_tree_evictable_root(tree, home) ? 0 : ++tree->last_number;
}

mode_t xmi_tree_mode(const XmiTree *tree, const XmiNode *node)
{
    mode_t type = xmi_node_type(node);
    if (node->change)
        return node->change->mode;
    if (type == S_IFLNK)
        return type | ACCESSPERMS;
    if (node->role == XMI_ROLE_ENTRY)
        return node->entry->mode & ~tree->options.umask;
    return type | ((type == S_IFDIR ? ACCESSPERMS : DEFFILEMODE) & ~tree->options.umask);
}

/* NAME.d has the time of NAME, so that it can be listed without being opened. */
static XmiTime original_time(const XmiTree *tree, const XmiNode *node)
{
    XmiIspfStats stats;
    switch ((XmiRole)node->role) {
    case XMI_ROLE_LIBRARY:
    case XMI_ROLE_SEQUENTIAL:
        return (XmiTime){.tv_sec = node->data_set->time};
    case XMI_ROLE_ENTRY:
        return node->entry->time;
    case XMI_ROLE_MEMBER:
    case XMI_ROLE_ALIAS:
        if (xmi_ispf_decode(xmi_member_user_data(node->member), &stats))
            return (XmiTime){.tv_sec = xmi_civil_to_unix(stats.modified)};
        break;
    default:
        break;
    }
    return node->home ? original_time(tree, node->home) : (XmiTime){.tv_sec = tree->archive->time};
}

XmiTime xmi_tree_time(const XmiTree *tree, const XmiNode *node)
{
    return node->change ? node->change->time : original_time(tree, node);
}
