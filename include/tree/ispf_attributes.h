/* A node's ISPF statistics, and their form as attributes. */
#pragma once

#include "tree/tree.h"

#define XMI_STATS_PREFIX "ispf."

/* False if it has none. Those of an edited member follow its time and its content. */
bool xmi_stats_of(XmiTree *tree, const XmiNode *node, XmiIspfStats *stats);

void xmi_stats_set_time(XmiIspfStats *stats, int64_t seconds);

/* Whether they are the ones in this directory entry, which may be NULL. */
bool xmi_stats_are_stored(const XmiIspfStats *stats, const XmiMember *member);

/* Version 01.00, made at this time by this user. */
XmiIspfStats xmi_stats_new(XmiCivilTime time, const char *user);

/* What ISPF does when a member is saved, apart from the time and the counts. */
void xmi_stats_note_edit(XmiIspfStats *stats, const char *user);

/* The names of the attributes, such as "ispf.version"; NULL after the last. */
const char *xmi_stats_field(size_t index);

/* NULL if the field is blank. */
char *xmi_stats_get(const XmiIspfStats *stats, const XmiCodepage *page, const char *name);

/* Takes a value in the form that xmi_stats_get() gives. */
bool xmi_stats_set(XmiIspfStats *stats, const XmiCodepage *page, const char *name,
                   const char *value, GError **error);
