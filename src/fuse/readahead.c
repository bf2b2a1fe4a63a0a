#include "fuse/readahead.h"

#include "tree/content.h"

enum {
    MAX_BYTES = 256 * 1024 /* of a member's records; a longer one has the kernel's readahead */
};

GBytes *xmi_readahead_take(XmiReadahead *self, const XmiNode *file, bool *is_expected)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    *is_expected = self->expected == file && !file->change;
    return *is_expected ? g_steal_pointer(&self->content) : NULL;
}

static const XmiNode *next_member(const XmiNode *file)
{
    const XmiListing *listing = file->role == XMI_ROLE_MEMBER ? file->home->listing : NULL;
    for (file++; listing && file < listing->originals + listing->original_count; file++)
        if (file->role == XMI_ROLE_MEMBER && !file->change && file->member->body &&
            file->member->body->bytes > 0)
            return file;
    return NULL;
}

static GBytes *read_whole(XmiTree *tree, const XmiNode *file)
{
    uint64_t size;
    if (file->member->body->bytes > MAX_BYTES || !xmi_content_size(tree, file, &size, NULL))
        return NULL;
    g_autofree void *bytes = g_malloc(size);
    return xmi_content_read(tree, file, 0, bytes, size, NULL) == (ssize_t)size
               ? g_bytes_new_take(g_steal_pointer(&bytes), size)
               : NULL;
}

void xmi_readahead_advance(XmiReadahead *self, XmiTree *tree, const XmiNode *file,
                           bool was_expected)
{
    const XmiNode *next = next_member(file);
    g_mutex_lock(&self->lock);
    self->expected = next;
    g_clear_pointer(&self->content, g_bytes_unref);
    g_mutex_unlock(&self->lock);

    g_autoptr(GBytes) content = was_expected && next ? read_whole(tree, next) : NULL;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    if (self->expected == next && !self->content)
        self->content = g_steal_pointer(&content);
}

void xmi_readahead_clear(XmiReadahead *self)
{
    g_clear_pointer(&self->content, g_bytes_unref);
    g_mutex_clear(&self->lock);
}
