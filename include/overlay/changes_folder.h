/* The changes folder on disk: whose it is, its lock, and the content files in it.
 * Everything is reached through descriptors, and no link in it is followed. */
#pragma once

#include "overlay/overlay.h"

#define XMI_STORE_VERSION 1

typedef struct {
    int folder, files; /* -1 if they do not exist */
} XmiStore;

/* `fingerprint` identifies the archive. Only a missing or empty folder is written to. */
bool xmi_store_open(XmiStore *store, const char *path, const char *fingerprint, XmiAccess access,
                    GError **error);
void xmi_store_close(XmiStore *store);

/* A content file is named NUMBER.NAME. Only the number counts; the name is for people. */
char *xmi_store_file_name(uint64_t number, const char *name);
uint64_t xmi_store_file_number(const char *file_name);

/* A table from each content file's number to its name. */
GHashTable *xmi_store_list(const XmiStore *store, GError **error);

/* Opens a regular file in one of the store's folders. Returns -1 with errno set. */
int xmi_store_open_file(int folder, const char *name, int flags);

/* Moves a content file that nothing refers to into lost/, or removes it if it is empty. */
void xmi_store_set_aside(const XmiStore *store, const char *file_name);
