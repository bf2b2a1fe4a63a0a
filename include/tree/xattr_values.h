/* Parses the attributes that a user may set. Names lack "user.". */
#pragma once

#include "text/view.h"

/* Fails, because the attribute cannot have this value. */
bool xmi_attributes_refuse(const char *name, const char *value, GError **error);
/* Whether it is one of "xmi.recfm", "xmi.lrecl" and "xmi.blksize". */
bool xmi_attributes_is_dcb(const char *name);
bool xmi_attributes_set_dcb(XmiDcb *dcb, const char *name, const char *value, GError **error);

/* Whether it is one of "xmi.view", "xmi.codepage" and "xmi.unnum". */
bool xmi_attributes_is_form(const char *name);
bool xmi_attributes_set_form(XmiForm *form, const char *name, const char *value, GError **error);
