#include "overlay/grafts.h"

#include <fcntl.h>

#include "io/fd.h"
#include "io/file.h"
#include "overlay/content_files.h"
#include "tree/content.h"
#include "tree/graft.h"

typedef struct {
    XmiGraft *graft;
    char *content;
} Kept;

static void free_kept(void *element)
{
    Kept *kept = element;
    xmi_graft_free(kept->graft);
    g_free(kept->content);
    g_free(kept);
}

GHashTable *xmi_grafts_new(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, free_kept);
}

static XmiGraft *open_graft(XmiOverlay *overlay, int fd, const char *content, GError **error)
{
    XmiSource *source = xmi_file_adopt(fd, error);
    const char *dot = strchr(content, '.');
    if (!source)
        return NULL;
    Kept kept = {xmi_graft_new(overlay->tree, source, dot ? dot + 1 : content), g_strdup(content)};
    g_hash_table_insert(overlay->grafts, &kept.graft->holder, g_memdup2(&kept, sizeof kept));
    return kept.graft;
}

XmiNode *xmi_grafts_add(XmiOverlay *overlay, const XmiNode *file, GError **error)
{
    g_autoptr(XmiSource) source = xmi_content_source(overlay->tree, file, error);
    XmiOwnChange copy = {.change.size = source ? source->size : 0};
    copy.change.fd = source ? xmi_content_files_create(overlay, xmi_node_name(file), source,
                                                       source->size, &copy.change.content, error)
                            : -1;
    g_auto(XmiFd) fd = copy.change.fd;
    XmiGraft *graft = fd >= 0 && xmi_content_files_sync(overlay, &copy, error)
                          ? open_graft(overlay, g_steal_fd(&fd), copy.change.content, error)
                          : NULL;
    if (!graft) {
        xmi_content_files_release(overlay, NULL, copy.change.content, false);
        return NULL;
    }
    g_free(copy.change.content);
    return &graft->inside;
}

uint64_t xmi_grafts_number(const XmiOverlay *overlay, const XmiNode *holder)
{
    const Kept *kept = g_hash_table_lookup(overlay->grafts, holder);
    return kept ? xmi_changes_folder_file_number(kept->content) : 0;
}

XmiNode *xmi_grafts_claim(XmiOverlay *overlay, uint64_t number)
{
    XMI_FOREACH (holder, kept, overlay->grafts)
        if (xmi_grafts_number(overlay, holder) == number)
            return holder;
    const char *content = g_hash_table_lookup(overlay->unclaimed, GSIZE_TO_POINTER(number));
    int fd = content ? xmi_changes_folder_open_file(overlay->folder.files, content, O_RDONLY) : -1;
    XmiGraft *graft = fd >= 0 ? open_graft(overlay, fd, content, NULL) : NULL;
    if (!graft)
        return NULL;
    g_hash_table_remove(overlay->unclaimed, GSIZE_TO_POINTER(number));
    return &graft->holder;
}

static const Kept *graft_around(const XmiOverlay *overlay, const XmiNode *node)
{
    while (node && node->home && node->home->home)
        node = node->home;
    return g_hash_table_lookup(overlay->grafts, node);
}

bool xmi_grafts_contain(const XmiOverlay *overlay, const XmiNode *node)
{
    return graft_around(overlay, node) != NULL;
}

void xmi_grafts_release(XmiOverlay *overlay, const XmiNode *node)
{
    const Kept *kept = g_hash_table_lookup(overlay->grafts, node->home);
    if (!kept)
        return;
    XMI_FOREACH (other, same, overlay->changed)
        if (xmi_node_parent(other) && (graft_around(overlay, other) == kept ||
                                       graft_around(overlay, xmi_node_origin(other)) == kept))
            return;
    xmi_content_files_release(overlay, NULL, g_strdup(kept->content), true);
}
