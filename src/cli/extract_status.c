#include <errno.h>
#include <linux/limits.h>
#include <sys/xattr.h>

#include "cli/extractor.h"
#include "cli/input.h"
#include "tree/xattrs.h"

enum {
    /* Every disk holds the times from 2 January 1980 to the end of 32 bits. */
    FIRST_SAFE_TIME = 315619200,
    LAST_SAFE_TIME = INT32_MAX,
    FAT_TIME_STEP = 2
};

char *xmi_extract_path(const XmiExtractor *self, const XmiNode *node)
{
    g_autofree char *path = xmi_node_path(node);
    return g_build_filename(self->options->output, xmi_node_parent(node) ? path : NULL, NULL);
}

bool xmi_extract_fail(const XmiExtractor *self, const XmiNode *node, GError **error)
{
    int number = errno;
    g_autofree char *path = xmi_extract_path(self, node);
    return xmi_fail_errno(error, number, "%s", path);
}

void xmi_extract_skip(XmiExtractor *self, const XmiNode *node, const GError *reason,
                      bool is_expected)
{
    g_autofree char *subject = xmi_input_subject(self->options, node);
    g_message("%s: not extracted: %s", subject, reason->message);
    if (!is_expected || xmi_selection_names(&self->selection, node))
        self->has_failed = true;
}

bool xmi_extract_excuse(XmiExtractor *self, XmiLoss loss)
{
    bool is_lacking = errno == EOPNOTSUPP || errno == ENOSYS || errno == EPERM;
    if (is_lacking)
        self->has_lost[loss] = true;
    return is_lacking;
}

void xmi_extract_report_losses(const XmiExtractor *self)
{
    static const char *const losses[XMI_LOSS_COUNT] = {
        [XMI_LOSS_ATTRIBUTES] = "extended attributes (statistics and record formats)",
        [XMI_LOSS_LINKS] = "links (aliases are copies)",
        [XMI_LOSS_TIMES] = "some dates",
        [XMI_LOSS_PERMISSIONS] = "permissions",
        [XMI_LOSS_NAMES] = "some names (they have ~2 for letter case, or %XX for a character)"};
    g_autoptr(GString) lost = g_string_new(NULL);
    for (size_t i = 0; i < XMI_LOSS_COUNT; i++)
        if (self->has_lost[i])
            g_string_append_printf(lost, "%s%s", lost->len > 0 ? ", " : "", losses[i]);
    bool needs_manifest = self->has_lost[XMI_LOSS_ATTRIBUTES] && !self->options->manifest;
    if (lost->len > 0)
        g_message("%s: this disk could not keep %s%s", self->options->output, lost->str,
                  needs_manifest ? "; to pack it again as it was, extract with -o manifest" : "");
}

static void swap(GArray *attributes, size_t one, size_t other)
{
    XmiAttribute kept = g_array_index(attributes, XmiAttribute, one);
    g_array_index(attributes, XmiAttribute, one) = g_array_index(attributes, XmiAttribute, other);
    g_array_index(attributes, XmiAttribute, other) = kept;
}

/* ext4 keeps a file's first attributes in its inode, and the others in a block. Whenever that block
 * equals another file's, a neighbour's or one from an earlier --extract, it frees it to share that
 * one, which on some disks waits for the device. So a member's attributes are set in random order,
 * ending with the one that no neighbour has. */
static void shuffle(GArray *attributes)
{
    const XmiAttribute *ttr = xmi_attributes_find(attributes, "xmi.ttr");
    if (!ttr)
        return;
    swap(attributes, (size_t)(ttr - &g_array_index(attributes, XmiAttribute, 0)),
         attributes->len - 1);
    for (size_t left = attributes->len - 1; left > 1; left--)
        swap(attributes, g_random_int() % left, left - 1);
}

static bool set_attributes(XmiExtractor *self, XmiNode *node, int fd)
{
    char name[XATTR_NAME_MAX + 1] = XMI_ATTRIBUTE_NAMESPACE;
    const size_t prefix = strlen(XMI_ATTRIBUTE_NAMESPACE);
    if (self->options->noxattr || self->has_lost[XMI_LOSS_ATTRIBUTES])
        return true;
    g_autoptr(GArray) attributes = xmi_attributes_of(self->tree, node);
    shuffle(attributes);
    for (guint i = 0; i < attributes->len; i++) {
        const XmiAttribute *attribute = &g_array_index(attributes, XmiAttribute, i);
        XmiSpan value = xmi_span_of_bytes(attribute->value);
        g_strlcpy(name + prefix, attribute->name, sizeof name - prefix);
        if (fsetxattr(fd, name, value.data, value.size, 0) == 0)
            continue;
        if (errno != ENOSPC && errno != E2BIG)
            return xmi_extract_excuse(self, XMI_LOSS_ATTRIBUTES);
        /* A file system may have less room for a file's attributes than an archive has units. */
        g_autofree char *path = xmi_extract_path(self, node);
        g_message("%s: there is no room for its attribute %s, or for those after it", path, name);
        self->has_failed = true;
        break;
    }
    return true;
}

/* A disk takes the nearest time that it has, without a word. */
static bool set_time(XmiExtractor *self, const XmiNode *node, int fd)
{
    XmiTime wanted = xmi_tree_time(self->tree, node);
    struct timespec time = xmi_time_for_system(wanted);
    bool is_safe = wanted.tv_sec >= FIRST_SAFE_TIME && wanted.tv_sec <= LAST_SAFE_TIME;
    struct stat status;
    bool is_set = futimens(fd, (struct timespec[]){time, time}) == 0;
    if (is_safe)
        return is_set || xmi_extract_excuse(self, XMI_LOSS_TIMES);
    if (wanted.tv_sec < FIRST_SAFE_TIME)
        self->has_early_time = true;
    if (!is_set || fstat(fd, &status) != 0 || ABS(status.st_mtime - wanted.tv_sec) > FAT_TIME_STEP)
        self->has_lost[XMI_LOSS_TIMES] = true;
    return true;
}

mode_t xmi_extract_permissions(const XmiExtractor *self, const XmiNode *node)
{
    return xmi_tree_mode(self->tree, node) & ACCESSPERMS & ~self->umask;
}

bool xmi_extract_set_status(XmiExtractor *self, XmiNode *node, int fd, mode_t lent)
{
    mode_t permissions = xmi_extract_permissions(self, node);
    return set_attributes(self, node, fd) && set_time(self, node, fd) &&
           ((permissions & lent) == lent || fchmod(fd, permissions) == 0 ||
            xmi_extract_excuse(self, XMI_LOSS_PERMISSIONS));
}
