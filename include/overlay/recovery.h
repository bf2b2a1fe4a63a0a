/* What is left of a file after the end of the mount that recorded it, by a kill or a power cut. */
#pragma once

#include "overlay/journal_record.h"

typedef struct {
    XmiOverlay *overlay;
    bool is_mounted; /* that mount has not ended */
    bool writes;
    bool has_mended; /* some record is no longer what the journal says */
} XmiRecovery;

/* Gives a record that has been located its content. If that has not survived, the file is its
 * origin again, or the record is dropped. */
void xmi_recovery_claim_content(XmiRecovery *self, XmiRecord *record);
