/* Names: the mainframe's as file names that lead nowhere else, and the reverse. They are
 * always EBCDIC: for a page that is not, 1047 is used. */
#pragma once

#include "text/codepage.h"

/* A byte that gives "/", "%" or a control character, and each dot of "." and "..", becomes %XX. */
char *xmi_name_decode(const XmiCodepage *page, XmiSpan ebcdic);

/* The same for a value, in which only control characters are escaped. */
char *xmi_name_decode_value(const XmiCodepage *page, XmiSpan ebcdic);

/* A name from a zip file or a folder, changed only if no folder could hold it. */
char *xmi_name_of_entry(const char *name);

/* The name for a data set that has none, from that of its archive's file. */
char *xmi_name_from_file(const char *file_name, bool drops_extension);

/* The name without a suffix such as the option `suffixes` adds. */
char *xmi_name_stem(const char *name);

/* The same for a data set's file. The end of my.old.data is a qualifier, like those before it. */
char *xmi_name_stem_of_data_set(const char *name);

/* Whether its stem is several qualifiers in capitals, as the file of an extracted data set has. */
bool xmi_name_is_qualified(const char *name);

/* In capitals and without its extension: "hello.jcl" is HELLO. The national characters are
 * those of the page. */
bool xmi_name_encode_member(const XmiCodepage *page, const char *name, uint8_t ebcdic[8],
                            GError **error);

GBytes *xmi_name_encode_data_set(const XmiCodepage *page, const char *name, GError **error);

/* A user or node name of at most eight characters, padded with blanks. */
bool xmi_name_encode_user(const XmiCodepage *page, const char *name, uint8_t ebcdic[8]);

/* The login name as the mainframe would have it. */
char *xmi_name_of_user(void);

/* Dot files, and what editors, patch and desktops leave behind. */
bool xmi_name_is_ignored(const char *name);
