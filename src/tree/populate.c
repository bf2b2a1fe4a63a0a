#include "tree/populate.h"

#include <limits.h>

#include "tree/info.h"
#include "tree/inside.h"
#include "tree/names.h"
#include "tree/nested.h"
#include "tree/suffix.h"

enum {
    ROOM_TO_NUMBER = 10 /* what "~N" may add to a name */
};

typedef struct {
    XmiTree *tree;
    XmiNode *folder;
    XmiListing *listing;
    GHashTable *repeats; /* for each name that has stood twice, the next number to try */
} Filling;

static char *free_name(Filling *self, const char *wanted)
{
    bool is_reserved = self->folder->role == XMI_ROLE_ARCHIVE &&
                       g_str_equal(wanted, XMI_CONTROL_NAME) &&
                       (!self->folder->home || self->folder->home->role == XMI_ROLE_CONTROL);
    if (is_reserved)
        wanted = XMI_CONTROL_NAME "~2";
    if (!xmi_listing_find(self->listing, wanted) && strlen(wanted) <= NAME_MAX)
        return g_strdup(wanted);
    g_autofree char *stem = g_strndup(wanted, NAME_MAX - ROOM_TO_NUMBER);
    unsigned number = GPOINTER_TO_UINT(g_hash_table_lookup(self->repeats, stem));
    char *name = xmi_listing_free_name(self->listing, stem, &number);
    g_hash_table_insert(self->repeats, g_steal_pointer(&stem), GUINT_TO_POINTER(number));
    return name;
}

static void enter(Filling *self, XmiNode *node, const char *wanted, const char *suffix)
{
    g_autofree char *stem = free_name(self, wanted);
    g_autofree char *whole = suffix ? g_strconcat(stem, suffix, NULL) : NULL;
    g_autofree char *name = suffix ? free_name(self, whole) : NULL;
    node->name = g_string_chunk_insert(self->listing->names, suffix ? name : stem);
    node->suffix_size = suffix && g_str_equal(name, whole) ? (uint8_t)strlen(suffix) : 0;
    xmi_listing_add(self->listing, node);
}

static XmiNode *start_original(Filling *self, size_t index, XmiRole role)
{
    XmiNode *node = &self->listing->originals[index];
    xmi_tree_init_node(self->tree, node, self->folder, role);
    return node;
}

static const char *suffix_of(const Filling *self, const XmiNode *node)
{
    return self->tree->options.suffixes ? xmi_suffix_of(self->tree, node) : NULL;
}

/* The name of the file that this archive is, as it would be if it were not compressed. */
static char *file_name_of(const Filling *self)
{
    const XmiNode *holder = self->folder->home;
    bool is_nested = holder && holder->role != XMI_ROLE_CONTROL;
    const XmiArchive *archive = self->listing->archive;
    char *name = is_nested ? xmi_node_bare_name(holder) : g_strdup(self->tree->name);
    char *dot = strrchr(name, '.');
    if (archive->wrapper && dot && dot > name &&
        g_ascii_strcasecmp(dot, archive->wrapper->suffix) == 0)
        *dot = '\0';
    return name;
}

static char *name_of_data_set(const Filling *self, const XmiDataSet *data_set)
{
    const XmiNode *holder = self->folder->home;
    if (data_set->is_message)
        return g_strdup(XMI_MESSAGE_NAME);
    if (data_set->name)
        return xmi_name_decode(xmi_tree_name_page(self->tree), xmi_span_of_bytes(data_set->name));
    if (data_set->file_number > 0)
        return g_strdup_printf("FILE%04u", data_set->file_number);
    char *file_name = file_name_of(self);
    if (holder && (holder->role == XMI_ROLE_MEMBER || holder->role == XMI_ROLE_SEQUENTIAL))
        return file_name;
    char *name = xmi_name_from_file(file_name, true);
    g_free(file_name);
    return name;
}

static void fill_data_sets(Filling *self, XmiArchive *archive)
{
    self->listing = xmi_listing_new(archive, archive->data_sets->len);
    for (guint i = 0; i < archive->data_sets->len; i++) {
        const XmiDataSet *data_set = archive->data_sets->pdata[i];
        XmiNode *node =
            start_original(self, i, data_set->library ? XMI_ROLE_LIBRARY : XMI_ROLE_SEQUENTIAL);
        g_autofree char *name = name_of_data_set(self, data_set);
        node->data_set = data_set;
        enter(self, node, name, data_set->is_message ? NULL : suffix_of(self, node));
    }
}

static void fill_members(Filling *self, XmiArchive *archive)
{
    const GArray *members = self->folder->data_set->library->members;
    const XmiCodepage *page = xmi_tree_name_page(self->tree);
    g_autoptr(GHashTable) suffixes = g_hash_table_new(NULL, NULL);
    self->listing = xmi_listing_new(archive, members->len);
    for (guint i = 0; i < members->len; i++) {
        const XmiMember *member = &g_array_index(members, XmiMember, i);
        bool is_link =
            member->is_alias && !g_array_index(members, XmiMember, member->primary).is_alias;
        XmiNode *node = start_original(self, i, is_link ? XMI_ROLE_ALIAS : XMI_ROLE_MEMBER);
        g_autofree char *name = xmi_name_decode(page, xmi_member_name(member));
        void *suffix = NULL;
        node->member = member;
        /* Thousands of entries may share one body. */
        if (!g_hash_table_lookup_extended(suffixes, member->body, NULL, &suffix) &&
            self->tree->options.suffixes)
            g_hash_table_insert(suffixes, member->body, suffix = (void *)suffix_of(self, node));
        enter(self, node, name, suffix);
    }
}

static void fill_entries(Filling *self, XmiArchive *archive, XmiEntry *folder)
{
    GError *failure = NULL;
    const GPtrArray *entries = xmi_archive_list(archive, folder, &failure);
    self->listing = xmi_listing_new(archive, entries ? entries->len : 0);
    self->listing->failure = failure;
    for (guint i = 0; entries && i < entries->len; i++) {
        XmiNode *node = start_original(self, i, XMI_ROLE_ENTRY);
        node->entry = entries->pdata[i];
        g_autofree char *borrowed = node->entry->name ? NULL : file_name_of(self);
        g_autofree char *name = xmi_name_of_entry(borrowed ? borrowed : node->entry->name);
        enter(self, node, name, NULL);
    }
}

/* Of two threads that fill the folder at once, only the first may write to it. */
static void fill_stream(Filling *self, XmiArchive *archive)
{
    g_mutex_lock(&self->tree->lock);
    if (!self->folder->data_set)
        self->folder->data_set = archive->data_sets->pdata[0];
    g_mutex_unlock(&self->tree->lock);
    fill_members(self, archive);
}

static void fill_archive(Filling *self)
{
    GError *failure = NULL;
    XmiArchive *archive = xmi_nested_open(self->tree, self->folder, &failure);
    if (!archive) {
        self->listing = xmi_listing_new(NULL, 0);
        self->listing->failure = failure;
    } else if (archive->root) {
        fill_entries(self, archive, archive->root);
    } else if (self->folder->is_stream) {
        fill_stream(self, archive);
    } else {
        fill_data_sets(self, archive);
    }
}

static void fill_control(Filling *self)
{
    self->listing = xmi_listing_new(NULL, XMI_VIEW_COUNT + 1);
    enter(self, start_original(self, XMI_VIEW_COUNT, XMI_ROLE_INFO), XMI_INFO_NAME, NULL);
    for (XmiView view = 0; view < XMI_VIEW_COUNT; view++) {
        XmiNode *node = start_original(self, view, XMI_ROLE_ARCHIVE);
        node->view = (uint8_t)view;
        enter(self, node, xmi_view_name(view), NULL);
    }
}

/* Entries that share their data share one NAME.d, or a small file could stand for an endless tree.
 * Folders that the options hide exist unlisted, because a changes folder may have edits in them. */
static void add_insides(Filling *self)
{
    const XmiTreeOptions *options = &self->tree->options;
    for (size_t i = 0; i < self->listing->original_count; i++) {
        XmiNode *holder = &self->listing->originals[i];
        const XmiFormat *format = xmi_inside_format(options, holder);
        if (!format)
            continue;
        bool is_repeat = holder->role == XMI_ROLE_MEMBER && holder->member->primary != i;
        g_autofree char *name = g_strconcat(holder->name, XMI_INSIDE_SUFFIX, NULL);
        XmiNode *inside = holder->inside = g_new0(XmiNode, 1);
        xmi_tree_init_node(self->tree, inside, holder,
                           is_repeat ? XMI_ROLE_SAME_ARCHIVE : XMI_ROLE_ARCHIVE);
        inside->member = is_repeat ? holder->member : NULL;
        inside->is_stream = format == &xmi_format_iebupdte && !is_repeat;
        enter(self, inside, name, NULL);
        if (options->nonested || (format == &xmi_format_iebupdte && !options->iebupdte))
            xmi_listing_remove(self->listing, inside);
    }
}

XmiListing *xmi_populate(XmiTree *tree, XmiNode *folder)
{
    g_autoptr(GHashTable) repeats = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Filling self = {tree, folder, NULL, repeats};
    if (folder->role == XMI_ROLE_ARCHIVE)
        fill_archive(&self);
    else if (folder->role == XMI_ROLE_LIBRARY)
        fill_members(&self, folder->home->listing->archive);
    else if (folder->role == XMI_ROLE_ENTRY)
        fill_entries(&self, folder->home->listing->archive, folder->entry);
    else if (folder->role == XMI_ROLE_CONTROL)
        fill_control(&self);
    else
        self.listing = xmi_listing_new(NULL, 0);
    add_insides(&self);
    return self.listing;
}
