/* Members and data sets that ISPF saved with PACK ON. */
#pragma once

#include "format/records/body.h"

/* The records that ISPF shows: those of `body` itself, unless it is packed. They are unpacked at
 * the first call, and kept with the body. Any thread may ask. */
const XmiBody *xmi_ispf_unpack(const XmiBody *body, GError **error);
