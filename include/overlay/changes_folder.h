/* The changes folder on disk: whose it is, its lock, and the content files in it.
 * Everything is reached through descriptors, and no link in it is followed. */
#pragma once

#include "overlay/overlay.h"

#define XMI_CHANGES_FOLDER_VERSION 2

typedef struct {
    int folder, files, lock; /* -1 if they do not exist */
    int version;
    bool is_outdated; /* it was made for the archive when that was different */
} XmiChangesFolder;

/* `fingerprint` identifies the archive. Only a missing or empty folder is written to. */
bool xmi_changes_folder_open(XmiChangesFolder *self, const char *path, const char *fingerprint,
                             XmiOverlayOptions options, GError **error);
void xmi_changes_folder_close(XmiChangesFolder *self);

/* Gives it the present version and this fingerprint, durably. */
bool xmi_changes_folder_label(XmiChangesFolder *self, const char *fingerprint, GError **error);

/* Names this process in the lock, for whoever is refused. */
void xmi_changes_folder_sign(const XmiChangesFolder *self);

/* For a reader: whether someone has it open for writing. */
bool xmi_changes_folder_is_mounted(const XmiChangesFolder *self);

/* A word that stays the same as long as no unsynced write to the folder can have been lost. */
char *xmi_changes_folder_boot(const XmiChangesFolder *self);

/* A content file is named NUMBER.NAME. Only the number counts; the name is for people, and has
 * only characters that every file system takes. */
char *xmi_changes_folder_file_name(uint64_t number, const char *name);
uint64_t xmi_changes_folder_file_number(const char *file_name);

/* A table from each content file's number to its name. */
GHashTable *xmi_changes_folder_list(const XmiChangesFolder *self, GError **error);

/* Opens a regular file in the folder, or in one of its own. Returns -1 with errno set. */
int xmi_changes_folder_open_file(int folder, const char *name, int flags);
