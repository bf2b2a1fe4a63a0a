/* What the user did to a text: its file compared with what it was made from. */
#pragma once

#include "text/import.h"

typedef struct {
    size_t count;           /* of the file's lines */
    uint32_t *pairs;        /* as from xmi_diff(), or NULL if no old line is known */
    uint32_t *numbers;      /* the sequence number of each line, or NULL if no old one is known */
    XmiNotSigns *not_signs; /* the file's, matched with the old ones, or NULL */
} XmiEdit;

/* Reads the file if the import knows anything of its past, and notes numbers that do not fit. */
bool xmi_edit_find(XmiEdit *edit, const XmiImport *import, XmiSource *file, GError **error);

/* Whether the line, counted from 0, was there before. */
bool xmi_edit_keeps(const XmiEdit *edit, uint64_t line);

void xmi_edit_clear(XmiEdit *edit);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiEdit, xmi_edit_clear)
