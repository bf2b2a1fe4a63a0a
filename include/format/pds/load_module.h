/* A load module's attributes, as kept in its directory entry. */
#pragma once

#include "format/header.h"
#include "format/pds/directory.h"

/* Whether the member is a load module, or in a PDSE a program object. */
bool xmi_load_is_module(const XmiMember *member, const XmiLayout *layout);

/* Whether bytes that have no directory entry start as a load module or a program object does. */
bool xmi_load_starts_module(XmiSpan head);

/* The facts "load.entry", "load.size" and so on, of a member that is one. */
XmiHeader *xmi_load_describe(const XmiMember *member);
