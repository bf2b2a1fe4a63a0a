/* JSON strings, written by json-glib, which is loaded when it is first needed. */
#pragma once

#include "io/cursor.h"
#include "io/error.h"

typedef struct XmiJsonQuoter XmiJsonQuoter;

XmiJsonQuoter *xmi_json_quoter_new(GError **error);
void xmi_json_quoter_free(XmiJsonQuoter *quoter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiJsonQuoter, xmi_json_quoter_free)

/* Appends the bytes as a string. What is not UTF-8 becomes U+FFFD. */
void xmi_json_quote(XmiJsonQuoter *quoter, XmiSpan bytes, GString *json);
