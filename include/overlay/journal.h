/* An append-only file of lines, each of which counts wholly or not at all. */
#pragma once

#include "io/cursor.h"
#include "io/error.h"

#define XMI_JOURNAL_NAME "journal"

typedef struct {
    int folder, fd;
    uint64_t size, allocated;
    bool exists, is_name_synced;
    uint64_t replayed;   /* the digest of all that was read */
    uint64_t hole_count; /* damaged lines that were skipped */
} XmiJournal;

typedef bool (*XmiLineFunc)(const char *line, void *context, GError **error);

/* Hands over each line. A last one that a crash has cut is ignored; an earlier bad one is an error,
 * or with `salvage` is skipped. Nothing is written. */
bool xmi_journal_replay(XmiJournal *journal, int folder, bool salvage, XmiLineFunc take,
                        void *context, GError **error);

/* Whether no one has written to it since it was replayed. */
bool xmi_journal_is_current(const XmiJournal *journal);

/* Gets ready to append after what was replayed. */
bool xmi_journal_start(XmiJournal *journal, GError **error);

/* Makes sure that so many bytes can be appended however full the disk becomes. A spare is kept on
 * top, which only what `frees_space` may use. */
bool xmi_journal_reserve(XmiJournal *journal, size_t size, bool frees_space, GError **error);

bool xmi_journal_append(XmiJournal *journal, const char *line, GError **error);

/* Puts these lines in the place of all, in one step. */
bool xmi_journal_replace(XmiJournal *journal, const GPtrArray *lines, GError **error);

/* Returns false with errno set. */
bool xmi_journal_sync(XmiJournal *journal);

void xmi_journal_close(XmiJournal *journal);
