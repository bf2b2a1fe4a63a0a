/* Brings a tree to the state that its changes folder records. */
#pragma once

#include "overlay/transaction.h"

/* With `tidies`, content files that no record refers to are set aside. */
bool xmi_replay(XmiOverlay *overlay, bool tidies, GError **error);
