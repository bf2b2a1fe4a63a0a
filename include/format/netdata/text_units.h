/* Text units, the fields of NETDATA's control records: a key, and any number of values. */
#pragma once

#include "format/header.h"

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
    XMI_INMTYPE_DATA_LIBRARY = 0x80,
    XMI_INMTYPE_PROGRAM_LIBRARY = 0x40,
    XMI_INMTYPE_LIBRARY = XMI_INMTYPE_DATA_LIBRARY | XMI_INMTYPE_PROGRAM_LIBRARY,
    XMI_INMRECFM_SHORT_VBS = 0x0001,
    XMI_INMRECFM_NO_WORDS = 0x0002 /* variable, sent without descriptor words */
};

enum {
    XMI_MAX_NUMBER_SIZE = 8
};

typedef struct {
    uint16_t key;
    size_t start, end; /* in the record */
    XmiSpan values;    /* each behind its length */
} XmiUnit;

/* False at the end of the record, or with the cursor's `overrun` if the unit does not fit. */
bool xmi_unit_take(XmiCursor *cursor, XmiUnit *unit);

/* The next value from a cursor over a unit's values, and the first. */
XmiSpan xmi_unit_take_value(XmiCursor *cursor);
XmiSpan xmi_unit_value(const XmiUnit *unit);
GByteArray *xmi_unit_join(XmiCursor values, uint8_t separator);

uint64_t xmi_unit_number(XmiSpan value);
uint8_t xmi_unit_recfm(XmiSpan value);
/* A date has as many fields of YYYYMMDDHHMMSS as the sender knew, in UTC. NULL if impossible. */
GDateTime *xmi_unit_date(XmiSpan value, size_t *field_count);

/* Whether the unit holds a plain number or code. */
bool xmi_unit_is_number(uint16_t key);

/* Adds the unit to its record's facts: by name if it is known, and else in hex. */
void xmi_unit_describe(XmiHeader *control, const XmiUnit *unit);
