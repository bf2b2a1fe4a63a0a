/* A node's change as one record of the journal, and back. */
#pragma once

#include "overlay/transaction.h"

#define XMI_RECORD_SEPARATOR "\t"

void xmi_record_append(const XmiOverlay *overlay, const XmiNode *node, GString *line);

/* Finds a record's id. False if it has none. *is_void: the node was made and then deleted. */
bool xmi_record_identify(const char *record, uint64_t *id, bool *is_void);

typedef struct {
    XmiNode *node;
    XmiChange *change; /* still without its parent and content, and not yet the node's */
    uint64_t parent_id, content_number; /* 0: none */
    bool is_at_home;
    bool is_replaced; /* another record stands at its home; left for the caller to set */
} XmiRecord;

/* The tree must still be as the archive has it. A record that no longer applies gives no change. */
bool xmi_record_parse(XmiOverlay *overlay, const char *text, XmiRecord *record, GError **error);
