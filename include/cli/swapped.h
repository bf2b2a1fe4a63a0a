#pragma once

#include "cli/options.h"

/* Reports operands that cannot work as they stand, but would in the other order or with the first
 * as a flag, and gives the command that was meant. */
bool xmi_operands_are_misplaced(const XmiOptions *options);
