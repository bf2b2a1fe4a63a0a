/* What --extract has left in a file's extended attributes. */
#pragma once

#include "format/pds/directory.h"
#include "format/pds/ispf_stats.h"
#include "text/view.h"

/* The "user." attributes of a file, by name without that prefix; NULL if it has none. */
GHashTable *xmi_extracted_read(const char *path);

/* NULL if it is absent, or if `attributes` is. */
const char *xmi_extracted_get(GHashTable *attributes, const char *name);

/* Each of these changes only what the attributes give. */
bool xmi_extracted_dcb(GHashTable *attributes, XmiDcb *dcb, GError **error);
bool xmi_extracted_form(GHashTable *attributes, XmiForm *form, GError **error);
bool xmi_extracted_stats(GHashTable *attributes, const XmiCodepage *page, XmiIspfStats *stats,
                         bool *has_any, GError **error);

/* Returns the size; 0 if there is none. */
size_t xmi_extracted_user_data(GHashTable *attributes, uint8_t user_data[XMI_MAX_USER_DATA]);

/* Sets a member's name that its file's does not give, unless the file has been renamed since. */
bool xmi_extracted_name(GHashTable *attributes, const char *file_name, const XmiCodepage *page,
                        XmiMember *member);
