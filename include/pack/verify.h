#pragma once

#include "format/plan.h"

/* Parses what was written, and compares every name, directory entry and record with the plan.
 * Then applies the rules of its target. */
bool xmi_pack_verify(const XmiPlan *plan, XmiSource *written, GError **error);
