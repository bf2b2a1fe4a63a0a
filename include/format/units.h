/* NETDATA's control records and the text units in them. */
#pragma once

#include "format/header.h"
#include "io/error.h"

typedef enum {
    XMI_INMR01_HEADER = 1,
    XMI_INMR02_DESCRIPTOR = 2,
    XMI_INMR03_DATA = 3,
    XMI_INMR04_USER = 4,
    XMI_INMR06_TRAILER = 6,
    XMI_INMR07_NOTIFICATION = 7
} XmiControlType;

typedef enum {
    XMI_INMDDNAM = 0x0001,
    XMI_INMDSNAM = 0x0002,
    XMI_INMMEMBR = 0x0003,
    XMI_INMSECND = 0x000B,
    XMI_INMDIR = 0x000C,
    XMI_INMEXPDT = 0x0022,
    XMI_INMTERM = 0x0028,
    XMI_INMBLKSZ = 0x0030,
    XMI_INMDSORG = 0x003C,
    XMI_INMLRECL = 0x0042,
    XMI_INMRECFM = 0x0049,
    XMI_INMTNODE = 0x1001,
    XMI_INMTUID = 0x1002,
    XMI_INMFNODE = 0x1011,
    XMI_INMFUID = 0x1012,
    XMI_INMLREF = 0x1020,
    XMI_INMLCHG = 0x1021,
    XMI_INMCREAT = 0x1022,
    XMI_INMFVERS = 0x1023,
    XMI_INMFTIME = 0x1024,
    XMI_INMTTIME = 0x1025,
    XMI_INMFACK = 0x1026,
    XMI_INMERRCD = 0x1027,
    XMI_INMUTILN = 0x1028,
    XMI_INMUSERP = 0x1029,
    XMI_INMRECCT = 0x102A,
    XMI_INMSIZE = 0x102C,
    XMI_INMFFM = 0x102D,
    XMI_INMNUMF = 0x102F,
    XMI_INMTYPE = 0x8012,
    XMI_INMLSIZE = 0x8018,
    XMI_INMEATTR = 0x8028
} XmiUnitKey;

enum {
    XMI_DSORG_VSAM = 0x0008,
    XMI_DSORG_PO = 0x0200,
    XMI_DSORG_DA = 0x2000,
    XMI_DSORG_PS = 0x4000,
    XMI_INMTYPE_DATA_LIBRARY = 0x80,
    XMI_INMTYPE_PROGRAM_LIBRARY = 0x40,
    XMI_INMRECFM_SHORT_VBS = 0x0001,
    XMI_INMRECFM_NO_WORDS = 0x0002 /* variable, sent without descriptor words */
};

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
uint8_t xmi_control_recfm(const XmiHeader *control);
/* The data set's name with dots, in EBCDIC, or NULL. A CMS name loses its file mode. */
GBytes *xmi_control_name(const XmiHeader *control);
/* INMFTIME in seconds since 1970; false if it is absent or impossible. */
bool xmi_control_time(const XmiHeader *control, int64_t *time);

/* A record to be written: empty, or a copy of one that was read. Only INMR02 uses `ordinal`. */
GByteArray *xmi_control_new(XmiControlType type, uint32_t ordinal);
GByteArray *xmi_control_copy(const XmiHeader *control, uint32_t ordinal);

/* Each replaces the unit where it stands, or appends it. */
void xmi_control_set_flag(GByteArray *record, XmiUnitKey key);
void xmi_control_set_number(GByteArray *record, XmiUnitKey key, size_t size, uint64_t number);
void xmi_control_set_word(GByteArray *record, XmiUnitKey key, const char *ascii);
void xmi_control_set_name(GByteArray *record, XmiSpan name);
void xmi_control_remove(GByteArray *record, XmiUnitKey key);
