/* A new file that gets its name only when it is whole, so that not even a kill leaves a cut one.
 * Until then it has no name or, where the file system cannot do that, a hidden one, which SIGINT,
 * SIGTERM and SIGHUP remove. These functions return false with errno set. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    int folder; /* borrowed */
    int fd;     /* for reading and writing */
    struct XmiHiddenName *hidden;
} XmiDraft;

#define XMI_NO_DRAFT ((XmiDraft){.folder = -1, .fd = -1})

bool xmi_draft_start(XmiDraft *draft, int folder, mode_t permissions);

/* Names the file and closes it. What has that name is replaced in one step, or else gives EEXIST.
 */
bool xmi_draft_publish(XmiDraft *draft, const char *name, bool replaces);

/* Removes the file, unless it was published. Keeps errno. */
void xmi_draft_clear(XmiDraft *draft);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiDraft, xmi_draft_clear)
