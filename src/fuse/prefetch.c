#include "fuse/prefetch.h"

#include "tree/content.h"

enum {
    WORTHWHILE_MEMBERS = 64
};

static void measure_members(void *folder, void *context)
{
    XmiServer *server = context;
    const XmiListing *listing = ((XmiNode *)folder)->listing;
    for (size_t i = listing->original_count; i > 0 && !server->is_ending; i--) {
        const XmiNode *node = &listing->originals[i - 1];
        uint64_t size;
        if (server->overlay)
            xmi_overlay_lock(server->overlay, false);
        if (node->role == XMI_ROLE_MEMBER)
            xmi_content_size(server->tree, node, &size, NULL);
        if (server->overlay)
            xmi_overlay_unlock(server->overlay);
    }
}

void xmi_prefetch_start(XmiServer *server)
{
    if (!server->options.is_single_threaded && g_get_num_processors() > 1)
        server->prefetch = g_thread_pool_new(measure_members, server, 1, false, NULL);
}

void xmi_prefetch_sizes(XmiServer *server, XmiNode *folder)
{
    if (server->prefetch && folder->role == XMI_ROLE_LIBRARY &&
        folder->listing->original_count >= WORTHWHILE_MEMBERS)
        g_thread_pool_push(server->prefetch, folder, NULL);
}

void xmi_prefetch_stop(XmiServer *server)
{
    server->is_ending = true;
    if (server->prefetch)
        g_thread_pool_free(g_steal_pointer(&server->prefetch), true, true);
}
