/* Load modules in a manifest. Their directory entries and note lists hold disk addresses, which
 * change with every archive, so the manifest has the numbers of the blocks instead. */
#pragma once

#include "format/plan.h"
#include "pack/manifest/manifest.h"

/* Sets the user data, the count of addresses and the notes, for a member that has addresses. */
bool xmi_manifest_note_module(XmiManifestLine *line, const XmiMember *member, GError **error);

/* The module whose records `records` produces, with each block at the address that is its number.
 * The writer moves it from there as it does a module in an archive. */
XmiContent *xmi_manifest_plan_module(XmiPlan *plan, const XmiManifestLine *line,
                                     XmiContent *records, const XmiDcb *dcb, GError **error);
