#include "format/pds/ispf_stats.h"

#include <time.h>

#include "format/ebcdic.h"

enum {
    DAY = 24 * 60 * 60,
    DAYS_IN_28_YEARS = 28 * 365 + 7,
    JULIAN_1970 = 719163, /* as GDate counts days */
    HAS_LONG_COUNTS = 0x20,
    FIRST_YEAR = 1900,
    LAST_YEAR = 2099,
    DATE_SIZE = 4,
    LEAST_SIGN = 0xA,
    UNSIGNED = 0xF,
    NOT_DECIMAL = 99999999
};

static unsigned from_packed(uint32_t packed)
{
    unsigned value = 0;
    for (unsigned scale = 1; packed != 0; packed >>= 4, scale *= 10) {
        if ((packed & 0xF) > 9)
            return NOT_DECIMAL;
        value += (packed & 0xF) * scale;
    }
    return value;
}

static uint32_t to_packed(unsigned value)
{
    uint32_t packed = 0;
    for (unsigned shift = 0; value != 0; value /= 10, shift += 4)
        packed |= value % 10 << shift;
    return packed;
}

static uint8_t take_clock_field(XmiCursor *cursor)
{
    unsigned value = from_packed(xmi_cursor_u8(cursor));
    return (uint8_t)MIN(value, UINT8_MAX);
}

/* Packed as 0CYYDDDF, where CYY counts from 1900. */
static bool take_date(XmiCursor *cursor, XmiCivilTime *date)
{
    uint32_t packed = xmi_cursor_u32(cursor);
    unsigned digits = from_packed(packed >> 4);
    return (packed & 0xF) >= LEAST_SIGN && FIRST_YEAR + digits / 1000 <= LAST_YEAR &&
           xmi_civil_from_ordinal(FIRST_YEAR + digits / 1000, digits % 1000, date);
}

static void append_date(GByteArray *bytes, XmiCivilTime time)
{
    GDate date = {0};
    g_date_set_dmy(&date, time.day, (GDateMonth)time.month, time.year);
    unsigned digits = (time.year - (unsigned)FIRST_YEAR) * 1000 + g_date_get_day_of_year(&date);
    xmi_append_number(bytes, DATE_SIZE, to_packed(digits) << 4 | UNSIGNED);
}

bool xmi_ispf_decode(XmiSpan user_data, XmiIspfStats *stats)
{
    XmiIspfStats found = {0};
    XmiCursor cursor = xmi_cursor(user_data, 0);
    if (user_data.size != XMI_ISPF_SIZE && user_data.size != XMI_ISPF_EXTENDED_SIZE)
        return false;
    found.version = xmi_cursor_u8(&cursor);
    found.level = xmi_cursor_u8(&cursor);
    found.flags = xmi_cursor_u8(&cursor);
    found.modified.second = take_clock_field(&cursor);
    if (!take_date(&cursor, &found.created) || !take_date(&cursor, &found.modified))
        return false;
    found.modified.hour = take_clock_field(&cursor);
    found.modified.minute = take_clock_field(&cursor);
    found.lines = xmi_cursor_u16(&cursor);
    found.initial_lines = xmi_cursor_u16(&cursor);
    found.modified_lines = xmi_cursor_u16(&cursor);
    xmi_span_copy(xmi_cursor_take(&cursor, sizeof found.user), found.user);
    if (user_data.size == XMI_ISPF_SIZE)
        found.flags &= (uint8_t)~HAS_LONG_COUNTS;
    if (found.flags & HAS_LONG_COUNTS) {
        found.lines = xmi_cursor_u32(&cursor);
        found.initial_lines = xmi_cursor_u32(&cursor);
        found.modified_lines = xmi_cursor_u32(&cursor);
    }
    if (!xmi_civil_is_valid(found.modified))
        return false;
    *stats = found;
    return true;
}

size_t xmi_ispf_encode(const XmiIspfStats *stats, uint8_t user_data[XMI_ISPF_EXTENDED_SIZE])
{
    const uint32_t counts[] = {stats->lines, stats->initial_lines, stats->modified_lines};
    bool is_long = (stats->flags & HAS_LONG_COUNTS) ||
                   (counts[0] | counts[1] | counts[2]) > XMI_ISPF_MAX_SHORT_COUNT;
    g_autoptr(GByteArray) bytes = g_byte_array_sized_new(XMI_ISPF_EXTENDED_SIZE);
    xmi_append_number(bytes, 1, stats->version);
    xmi_append_number(bytes, 1, stats->level);
    xmi_append_number(bytes, 1, stats->flags | (is_long ? HAS_LONG_COUNTS : 0U));
    xmi_append_number(bytes, 1, to_packed(stats->modified.second));
    append_date(bytes, stats->created);
    append_date(bytes, stats->modified);
    xmi_append_number(bytes, 1, to_packed(stats->modified.hour));
    xmi_append_number(bytes, 1, to_packed(stats->modified.minute));
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++)
        xmi_append_number(bytes, 2, MIN(counts[i], XMI_ISPF_MAX_SHORT_COUNT));
    xmi_append(bytes, xmi_span(stats->user, sizeof stats->user));
    for (size_t i = 0; is_long && i < G_N_ELEMENTS(counts); i++)
        xmi_append_number(bytes, 4, counts[i]);
    if (!is_long)
        xmi_append_fill(bytes, XMI_ISPF_SIZE - bytes->len, XMI_EBCDIC_BLANK);
    xmi_span_copy(xmi_span_of(bytes), user_data);
    return bytes->len;
}

bool xmi_civil_is_valid(XmiCivilTime time)
{
    return time.year >= FIRST_YEAR && time.year <= LAST_YEAR &&
           g_date_valid_dmy(time.day, (GDateMonth)time.month, time.year) && time.hour < 24 &&
           time.minute < 60 && time.second < 60;
}

/* Not mktime(), which looks at the zone's file again on every call. Beyond a time_t of 32 bits, the
 * same calendar 28 years nearer stands in. */
static int64_t zone_offset(int64_t seconds)
{
    struct tm parts;
    while ((time_t)seconds != seconds)
        seconds += (seconds < 0 ? 1 : -1) * (int64_t)DAYS_IN_28_YEARS * DAY;
    return localtime_r(&(time_t){(time_t)seconds}, &parts) ? parts.tm_gmtoff : 0;
}

static int64_t seconds_in_utc(XmiCivilTime time)
{
    GDate date = {0};
    g_date_set_dmy(&date, time.day, (GDateMonth)time.month, time.year);
    return ((int64_t)g_date_get_julian(&date) - JULIAN_1970) * DAY +
           ((int64_t)time.hour * 60 + time.minute) * 60 + time.second;
}

XmiCivilTime xmi_civil_from_unix(int64_t seconds, bool is_utc)
{
    int64_t first = seconds_in_utc((XmiCivilTime){FIRST_YEAR, 1, 1, 0, 0, 0});
    int64_t last = seconds_in_utc((XmiCivilTime){LAST_YEAR, 12, 31, 23, 59, 59});
    seconds = CLAMP(seconds, first - DAY, last + DAY);
    seconds += is_utc ? 0 : zone_offset(seconds);
    seconds = CLAMP(seconds, first, last) + (int64_t)JULIAN_1970 * DAY;
    GDate date = {0};
    g_date_set_julian(&date, (guint32)(seconds / DAY));
    return (XmiCivilTime){g_date_get_year(&date),       (uint8_t)g_date_get_month(&date),
                          g_date_get_day(&date),        (uint8_t)(seconds % DAY / 3600),
                          (uint8_t)(seconds / 60 % 60), (uint8_t)(seconds % 60)};
}

/* The offset is found at a first guess and then once more, in case the clocks change between. */
int64_t xmi_civil_to_unix(XmiCivilTime local)
{
    int64_t as_utc = seconds_in_utc(local);
    return as_utc - zone_offset(as_utc - zone_offset(as_utc));
}

bool xmi_civil_from_ordinal(unsigned year, unsigned day, XmiCivilTime *time)
{
    if (year > G_MAXUINT16 || !g_date_valid_year((GDateYear)year) || day == 0 ||
        day > (g_date_is_leap_year((GDateYear)year) ? 366U : 365U))
        return false;
    unsigned month = G_DATE_JANUARY;
    for (unsigned days; day > (days = g_date_get_days_in_month(month, (GDateYear)year)); month++)
        day -= days;
    time->year = (uint16_t)year;
    time->month = (uint8_t)month;
    time->day = (uint8_t)day;
    return true;
}
