/* NETDATA's control records, INMR01 to INMR07: reading them, and making or amending them. */
#pragma once

#include "format/netdata/text_units.h"
#include "format/records/dcb.h"

typedef enum {
    XMI_INMR01_HEADER = 1,
    XMI_INMR02_DESCRIPTOR = 2,
    XMI_INMR03_DATA = 3,
    XMI_INMR04_USER = 4,
    XMI_INMR06_TRAILER = 6,
    XMI_INMR07_NOTIFICATION = 7
} XmiControlType;

/* Fails with XMI_ERROR_DAMAGED if the record has no known name, or its units overrun it. */
XmiHeader *xmi_control_parse(XmiSpan record, GError **error);

XmiControlType xmi_control_type(const XmiHeader *control);
/* The number of the file that an INMR02 describes. */
uint32_t xmi_control_ordinal(const XmiHeader *control);
bool xmi_control_has(const XmiHeader *control, XmiUnitKey key);
/* A unit's first value; empty if there is none. */
XmiSpan xmi_control_value(const XmiHeader *control, XmiUnitKey key);
/* 0 if the unit is absent. */
uint64_t xmi_control_number(const XmiHeader *control, XmiUnitKey key);
/* The data set's name with dots, in EBCDIC, or NULL. A CMS name loses its file mode. */
GBytes *xmi_control_name(const XmiHeader *control);
/* INMFTIME in seconds since 1970; false if it is absent or impossible. */
bool xmi_control_time(const XmiHeader *control, int64_t *time);

/* The data set that a file's first INMR02 describes. Its LRECL counts the RDW, unless CMS sent it.
 */
XmiDcb xmi_control_dcb(const XmiHeader *descriptor);

/* Whether the last unit of an INMR02 is a plain number, as that of no real sender's is. */
bool xmi_control_ends_with_number(XmiSpan descriptor);
/* Whether its units are in an order that real senders use. */
bool xmi_control_is_in_order(XmiSpan descriptor);
/* Puts them in the order of z/OS. */
void xmi_control_sort(GByteArray *descriptor);

/* A record to be written: empty, or a copy of one that was read. Only INMR02 uses `ordinal`. */
GByteArray *xmi_control_new(XmiControlType type, uint32_t ordinal);
GByteArray *xmi_control_copy(const XmiHeader *control, uint32_t ordinal);

/* Each replaces the unit where it stands, or appends it. */
void xmi_control_set_flag(GByteArray *record, XmiUnitKey key);
void xmi_control_set_number(GByteArray *record, XmiUnitKey key, size_t size, uint64_t number);
void xmi_control_set_word(GByteArray *record, XmiUnitKey key, const char *ascii);
void xmi_control_set_name(GByteArray *record, XmiSpan name);
void xmi_control_remove(GByteArray *record, XmiUnitKey key);
