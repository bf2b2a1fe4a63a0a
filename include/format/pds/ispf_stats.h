/* ISPF statistics, as kept in a directory entry's user data. */
#pragma once

#include "io/cursor.h"

enum {
    XMI_ISPF_SIZE = 30,
    XMI_ISPF_EXTENDED_SIZE = 40,
    XMI_ISPF_USER_SIZE = 8,
    XMI_ISPF_BY_SCLM = 0x80, /* in the flags: SCLM wrote the member last */
    XMI_ISPF_MAX_LEVEL = 99,
    XMI_ISPF_MAX_SHORT_COUNT = 65535
};

/* A moment with no zone. */
typedef struct {
    uint16_t year;
    uint8_t month, day, hour, minute, second;
} XmiCivilTime;

typedef struct {
    uint8_t version, level, flags;
    XmiCivilTime created, modified;
    uint32_t lines, initial_lines, modified_lines;
    uint8_t user[XMI_ISPF_USER_SIZE]; /* EBCDIC, padded with blanks */
} XmiIspfStats;

/* Decodes the ISPF statistics in a directory entry's user data.
 * Returns false, leaving *stats alone, if the data is something else. */
bool xmi_ispf_decode(XmiSpan user_data, XmiIspfStats *stats);

/* Returns the size used: the extended one if the statistics had it, or if a count needs it. */
size_t xmi_ispf_encode(const XmiIspfStats *stats, uint8_t user_data[XMI_ISPF_EXTENDED_SIZE]);

/* Whether it is a real moment in the years that statistics can hold, 1900 to 2099. */
bool xmi_civil_is_valid(XmiCivilTime time);
/* Seconds since 1970 as a local or UTC time, clamped to those years. */
XmiCivilTime xmi_civil_from_unix(int64_t seconds, bool is_utc);
int64_t xmi_civil_to_unix(XmiCivilTime local);

/* The day of a year counted from 1; false if there is no such day. */
bool xmi_civil_from_ordinal(unsigned year, unsigned day, XmiCivilTime *time);
