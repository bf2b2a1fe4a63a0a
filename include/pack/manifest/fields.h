/* The words of a manifest's line: NAME=VALUE, or a flag's NAME. */
#pragma once

#include "pack/manifest/manifest.h"

/* Appends a blank and the word, in which a blank, a control character, a backslash and a byte that
 * is not UTF-8 become a backslash and three octal digits. */
void xmi_manifest_append_word(GString *text, const char *word);
/* The reverse, in place. */
bool xmi_manifest_unescape(char *word, GError **error);

/* Appends all that the line states. `head` is the manifest's, which may be the line itself. */
void xmi_manifest_format_fields(GString *text, const XmiManifestLine *line,
                                const XmiManifestLine *head);

/* `words` are unescaped, and are changed. */
bool xmi_manifest_parse_fields(XmiManifestLine *line, char **words, const XmiManifestLine *head,
                               GError **error);

/* NULL unless the text is an even count of hex digits. */
GBytes *xmi_manifest_parse_hex(const char *text);
