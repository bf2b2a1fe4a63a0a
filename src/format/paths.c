#include "format/paths.h"

enum {
    MAX_PATH_DEPTH = 256
};

XmiPaths xmi_paths(XmiArchive *archive)
{
    archive->root = xmi_entry_new(NULL, S_IFDIR | ACCESSPERMS, (XmiTime){.tv_sec = archive->time});
    return (XmiPaths){archive, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
}

void xmi_paths_clear(XmiPaths *paths)
{
    g_clear_pointer(&paths->folders, g_hash_table_unref);
}

/* Folders are keyed by their parent's address and their name, so that no key is a whole path. */
static XmiEntry *enter_folder(GHashTable *folders, XmiEntry *parent, const char *name, XmiTime time)
{
    g_autofree char *key = g_strdup_printf("%p/%s", (void *)parent, name);
    XmiEntry *folder = g_hash_table_lookup(folders, key);
    if (!folder) {
        folder = xmi_entry_new(name, S_IFDIR | ACCESSPERMS, time);
        g_ptr_array_add(parent->children, folder);
        g_hash_table_insert(folders, g_steal_pointer(&key), folder);
    }
    return folder;
}

XmiEntry *xmi_paths_add(XmiPaths *paths, const char *path, bool is_executable, XmiTime time,
                        unsigned *depth, GError **error)
{
    g_auto(GStrv) names = g_strsplit(path, "/", MAX_PATH_DEPTH + 1);
    guint count = g_strv_length(names);
    guint folders_before = g_hash_table_size(paths->folders);
    XmiEntry *entry = paths->archive->root;
    unsigned entered = 0;
    if (count > MAX_PATH_DEPTH) {
        xmi_fail(error, XMI_ERROR_LIMIT, "has a path past the limit of %d folders", MAX_PATH_DEPTH);
        return NULL;
    }
    for (guint i = 0; i + 1 < count; i++) {
        if (*names[i] != '\0' && !g_str_equal(names[i], ".")) {
            entry = enter_folder(paths->folders, entry, names[i], time);
            entered++;
        }
    }
    if (count > 0 && *names[count - 1] != '\0') {
        GPtrArray *siblings = entry->children;
        entry = xmi_entry_new(names[count - 1],
                              S_IFREG | (is_executable ? ACCESSPERMS : DEFFILEMODE), time);
        g_ptr_array_add(siblings, entry);
    }
    entry->time = time;
    if (depth)
        *depth = entered;
    uint64_t new_folders = g_hash_table_size(paths->folders) - folders_before;
    uint64_t cost = new_folders * XMI_COST_DATA_SET + 2 * (uint64_t)XMI_COST_MEMBER + strlen(path);
    return xmi_source_charge(paths->archive->source, cost, error) ? entry : NULL;
}
