#include "tree/nested.h"

#include "format/records/rendering.h"

enum {
    CACHED_FROM_DEPTH = 3
};

typedef struct {
    GMutex lock;       /* held while it is opened */
    XmiSource *source; /* if it is not an entry's own */
    XmiArchive *archive;
    GError *failure;
    GHashTable *inner; /* the archives in it, like XmiTree's `nested`; may be NULL */
} Nested;

const XmiFormat *xmi_nested_format(const XmiNode *file)
{
    if (file->role == XMI_ROLE_ENTRY)
        return file->entry->format;
    const XmiBody *body = file->role == XMI_ROLE_NEW ? NULL : xmi_node_body(file);
    return body ? body->format : NULL;
}

static void count_lost_entries(const XmiEntry *entry, size_t *lost, size_t *all)
{
    *all += S_ISREG(entry->mode);
    *lost += entry->failure != NULL;
    for (guint i = 0; entry->children && i < entry->children->len; i++)
        count_lost_entries(entry->children->pdata[i], lost, all);
}

static void count_lost(const XmiArchive *archive, size_t *lost, size_t *all)
{
    if (archive->root)
        count_lost_entries(archive->root, lost, all);
    for (guint i = 0; i < archive->data_sets->len; i++) {
        const XmiDataSet *data_set = archive->data_sets->pdata[i];
        const GArray *members = data_set->library ? data_set->library->members : NULL;
        *all += members ? members->len : 1;
        *lost += !members && !data_set->body;
        for (guint j = 0; members && j < members->len; j++)
            *lost += !g_array_index(members, XmiMember, j).body;
    }
}

bool xmi_nested_judge(const XmiTree *tree, const XmiArchive *archive, const char *name,
                      GError **error)
{
    size_t lost = 0, all = 0;
    if (archive->damage_count == 0)
        return true;
    g_autofree char *damage = xmi_archive_describe_damage(archive, 0);
    if (!tree->options.salvage)
        return xmi_fail(error, XMI_ERROR_DAMAGED, "%s, or use -o salvage", damage);
    count_lost(archive, &lost, &all);
    if (!tree->options.is_quiet && lost == 0)
        g_message("%s: 0 of the %zu files that it still names are lost: %s", name, all, damage);
    else if (!tree->options.is_quiet)
        g_message("%s: %zu of %zu files are lost and give an I/O error: %s", name, lost, all,
                  damage);
    return true;
}

static unsigned depth_of(const XmiNode *node)
{
    unsigned depth = 0;
    for (; node->home; node = node->home)
        depth += node->role == XMI_ROLE_ARCHIVE && node->home->role != XMI_ROLE_CONTROL;
    return depth;
}

/* Whatever the user has put in the holder since. */
static const XmiBody *body_in(const XmiNode *holder)
{
    XmiNode unchanged = xmi_node_unchanged(holder, XMI_VIEW_BINARY);
    return xmi_node_body(&unchanged);
}

static void open_nested(XmiTree *tree, const XmiNode *folder, Nested *nested)
{
    const XmiNode *holder = folder->home;
    XmiSource *source = holder->role == XMI_ROLE_ENTRY ? holder->entry->source : nested->source;
    if (!source)
        source = nested->source =
            xmi_body_source(body_in(holder), depth_of(folder) >= CACHED_FROM_DEPTH);
    XmiNode unchanged = {.home = folder->home, .role = XMI_ROLE_ARCHIVE};
    g_autofree char *path = xmi_node_path(holder);
    XmiHints hints = {.time = xmi_tree_time(tree, &unchanged).tv_sec,
                      .dcb = tree->options.dcb,
                      .holder = xmi_node_body(holder),
                      .format = folder->is_stream ? &xmi_format_iebupdte : NULL};
    nested->archive = xmi_archive_open_with(source, &hints, &nested->failure);
    if (nested->archive && !xmi_nested_judge(tree, nested->archive, path, &nested->failure))
        g_clear_pointer(&nested->archive, xmi_archive_free);
}

/* An archive borrows from the one that holds it. */
static void free_nested(void *element)
{
    Nested *nested = element;
    g_clear_pointer(&nested->inner, g_hash_table_unref);
    xmi_archive_free(nested->archive);
    xmi_source_free(nested->source);
    g_clear_error(&nested->failure);
    g_mutex_clear(&nested->lock);
    g_free(nested);
}

GHashTable *xmi_nested_table_new(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, free_nested);
}

/* The caller holds the tree's lock. */
static Nested *find_nested(XmiTree *tree, const XmiNode *holder)
{
    const XmiNode *around = holder;
    while (around->role != XMI_ROLE_ARCHIVE)
        around = around->home;
    Nested *outer = depth_of(around) > 0 ? find_nested(tree, around->home) : NULL;
    if (outer && !outer->inner)
        outer->inner = xmi_nested_table_new();
    GHashTable *table = outer ? outer->inner : tree->nested;
    const void *key =
        holder->role == XMI_ROLE_ENTRY ? (const void *)holder->entry : body_in(holder);
    Nested *nested = g_hash_table_lookup(table, key);
    if (!nested) {
        nested = g_new0(Nested, 1);
        g_mutex_init(&nested->lock);
        g_hash_table_insert(table, (void *)key, nested);
    }
    return nested;
}

XmiArchive *xmi_nested_open(XmiTree *tree, const XmiNode *folder, GError **error)
{
    if (depth_of(folder) == 0)
        return tree->archive;
    if (depth_of(folder) > XMI_MAX_NESTING) {
        xmi_fail(error, XMI_ERROR_LIMIT, "is nested past the limit of %d archives deep",
                 XMI_MAX_NESTING);
        return NULL;
    }
    g_mutex_lock(&tree->lock);
    Nested *nested = find_nested(tree, folder->home);
    g_mutex_unlock(&tree->lock);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&nested->lock);
    if (nested->failure && nested->failure->domain == XMI_ERRNO) /* a full disk may pass */
        g_clear_error(&nested->failure);
    if (!nested->archive && !nested->failure)
        open_nested(tree, folder, nested);
    if (!nested->archive)
        xmi_fail_copy(error, nested->failure);
    return nested->archive;
}

void xmi_nested_close(XmiTree *tree, const XmiEntry *file)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&tree->lock);
    g_hash_table_remove(tree->nested, file);
}
