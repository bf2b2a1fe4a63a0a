/* A node's change as one record of the journal, and back. */
#pragma once

#include "overlay/node_key.h"

#define XMI_RECORD_SEPARATOR "\t"

void xmi_record_append(const XmiOverlay *overlay, const XmiNode *node, GString *line);

/* Finds a record's id. False if it has none. *is_void: the node was made and then deleted. */
bool xmi_record_identify(const char *record, uint64_t *id, bool *is_void);

typedef struct {
    XmiChange *change; /* still without its parent, origin and content */
    XmiReference base, origin;
    uint64_t parent_id, content_number; /* 0: none */
    bool is_at_home, is_open, is_version_1;
    bool is_of_this_boot; /* nothing that was written before it can have been lost */

    /* For whoever applies it. A record without a node no longer applies. */
    XmiNode *node, *parent;
    bool is_hidden;
} XmiRecord;

XmiRecord *xmi_record_parse(XmiOverlay *overlay, const char *text, GError **error);
/* Frees the change too, and a node that the user made, unless `change` is NULL by now. */
void xmi_record_free(XmiRecord *record);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiRecord, xmi_record_free)

/* Gives it its node and origin: those that its references lead to, or NULL. Of a base that is gone,
 * whatever the record keeps lives on in a new node. */
bool xmi_record_locate(XmiOverlay *overlay, XmiRecord *record, XmiNode *base, XmiNode *origin,
                       GError **error);
void xmi_record_drop(XmiRecord *record);
