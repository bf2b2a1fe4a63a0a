/* Brings a tree to the state that its changes folder records. */
#pragma once

#include "overlay/change.h"

typedef enum {
    XMI_REPLAY_FAILED,
    XMI_REPLAY_EXACT,
    XMI_REPLAY_MENDED, /* the journal still gives this state, but had better be written anew */
    XMI_REPLAY_REMADE  /* by `rebase` or `salvage`; nothing may be appended to the journal */
} XmiReplayOutcome;

/* Leaves the content files that no record refers to in the overlay's `unclaimed`. */
XmiReplayOutcome xmi_replay(XmiOverlay *overlay, XmiOverlayOptions options, GError **error);
