#include "overlay/recovery.h"

#include <fcntl.h>
#include <unistd.h>

#include "io/digest.h"
#include "io/fd.h"
#include "overlay/lost.h"

enum {
    STEP = 64 * 1024
};

static XmiOwnChange *own_of(const XmiRecord *record)
{
    return (XmiOwnChange *)record->change;
}

/* An append that was cut short may have left more behind it. */
static bool has_survived(const XmiRecovery *self, const XmiRecord *record, const char *name)
{
    g_auto(XmiFd) fd = xmi_changes_folder_open_file(self->overlay->folder.files, name, O_RDONLY);
    if (fd < 0)
        return record->is_of_this_boot; /* then it was removed, and reading it says so */
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    g_autofree uint8_t *buffer = g_malloc(STEP);
    for (uint64_t at = 0; at < record->change->size; at += STEP) {
        size_t size = MIN(STEP, record->change->size - at);
        if (xmi_fd_read(fd, at, buffer, size) != (ssize_t)size)
            return false;
        xmi_digest_add(digest, xmi_span(buffer, size));
    }
    g_autofree char *fingerprint = xmi_digest_hex(digest);
    return g_str_equal(fingerprint, own_of(record)->unsynced);
}

static void give_up_content(XmiRecovery *self, XmiRecord *record)
{
    XmiChange *change = record->change;
    g_message("note: what was last written to %s did not reach the disk", change->name);
    self->has_mended = true;
    *own_of(record)->unsynced = '\0';
    change->is_original = false;
    if (change->origin)
        xmi_change_set_origin(change, change->origin);
    else
        xmi_record_drop(record);
}

/* Whether a file that was emptied and closed was meant to stay so cannot be told. A killed mount
 * gives it as it was closed; after a power cut it is what it was before. */
static void end_open_file(XmiRecovery *self, XmiRecord *record)
{
    XmiOwnChange *own = own_of(record);
    self->has_mended = true;
    record->change->was_left_open = !self->writes;
    if (own->is_emptied && record->is_of_this_boot) {
        record->change->size = 0;
        record->change->is_original = false;
        *own->unsynced = '\0';
        if (record->content_number == 0)
            record->content_number = ++self->overlay->last_number;
    } else if (own->is_unwritten) {
        xmi_record_drop(record);
    }
    own->is_emptied = own->is_unwritten = false;
}

static void cut_to_size(const XmiRecovery *self, const XmiChange *change)
{
    const XmiChangesFolder *folder = &self->overlay->folder;
    g_auto(XmiFd) fd = xmi_changes_folder_open_file(folder->files, change->content, O_WRONLY);
    if (xmi_lost_keep_copy(folder, folder->files, change->content,
                           "more than the file had when it was last closed", NULL) &&
        ftruncate(fd, (off_t)change->size) != 0)
        g_message("files/%s cannot be cut to its size", change->content);
}

/* A content file that is gone costs that one file, which then gives an error. */
static void check_size(const XmiRecovery *self, const XmiRecord *record)
{
    XmiChange *change = record->change;
    struct stat status;
    bool is_there =
        fstatat(self->overlay->folder.files, change->content, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        S_ISREG(status.st_mode);
    if (record->is_version_1)
        change->size = is_there ? (uint64_t)status.st_size : 1;
    if (record->is_version_1 && record->is_open && is_there)
        change->time = xmi_time_of(status.st_mtim);
    if (self->writes && !is_there && change->size > 0)
        g_message("files/%s is missing from the changes folder, or is not a regular file",
                  change->content);
    if (self->writes && is_there && (uint64_t)status.st_size > change->size && status.st_nlink <= 1)
        cut_to_size(self, change);
}

void xmi_recovery_claim_content(XmiRecovery *self, XmiRecord *record)
{
    XmiOverlay *overlay = self->overlay;
    XmiChange *change = record->change;
    char *unsynced = own_of(record)->unsynced;
    change->is_being_written = record->is_open && self->is_mounted;
    overlay->has_open_files |= change->is_being_written;
    if (record->is_open && !self->is_mounted)
        end_open_file(self, record);
    if (!record->node || record->content_number == 0)
        return;
    void *number = GSIZE_TO_POINTER(record->content_number);
    const char *found = g_hash_table_lookup(overlay->unclaimed, number);
    g_autofree char *name =
        found ? g_strdup(found)
              : xmi_changes_folder_file_name(record->content_number, change->name);
    if (*unsynced && !self->is_mounted && !has_survived(self, record, name)) {
        give_up_content(self, record);
        return;
    }
    if (*unsynced && !record->is_of_this_boot) {
        *unsynced = '\0';
        self->has_mended = true;
    }
    change->content = g_steal_pointer(&name);
    g_hash_table_remove(overlay->unclaimed, number);
    check_size(self, record);
}
