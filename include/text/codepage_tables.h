/* Builds the tables of a code page by asking iconv about each code. */
#pragma once

#include "text/codepage.h"

#define XMI_CODEPAGE_UTF8_NAME "utf-8"

/* NULL unless iconv has a page of the wanted kind by that name; `*is_known` is set if it has one of
 * either kind. Page "037" can also be built from iconv's 1047. */
XmiCodepage *xmi_codepage_build(const char *iconv_name, const char *name, bool wants_ebcdic,
                                bool *is_known);
