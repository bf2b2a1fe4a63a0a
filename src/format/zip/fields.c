#include "format/zip/fields.h"

#include <sys/stat.h>

#include "format/zip/libzip.h"
#include "io/cursor.h"

enum {
    NTFS_FIELD = 0x000A,
    NTFS_TIMES_TAG = 1,
    TICKS_PER_SECOND = 10000000,
    NANOSECONDS_PER_TICK = 100,
    TIMESTAMP_FIELD = 0x5455,
    HAS_MTIME = 0x01,
    OLD_UNIX_FIELD = 0x5855
};

static const int64_t seconds_from_1601 = 11644473600;

static XmiCursor field_of(zip_t *zip, const zip_stat_t *status, zip_uint16_t id)
{
    zip_uint16_t size = 0;
    const zip_uint8_t *data =
        xmi_lz.zip_file_extra_field_get_by_id(zip, status->index, id, 0, &size, ZIP_FL_CENTRAL);
    return xmi_cursor(xmi_span(data, data ? size : 0), 0);
}

static bool take_ntfs_time(XmiCursor field, XmiTime *time)
{
    xmi_cursor_u32(&field); /* reserved */
    uint16_t tag = xmi_cursor_u16_little(&field);
    xmi_cursor_u16(&field); /* its size */
    uint64_t ticks = xmi_cursor_little(&field, 8);
    *time = (XmiTime){(int64_t)(ticks / TICKS_PER_SECOND) - seconds_from_1601,
                      (long)(ticks % TICKS_PER_SECOND) * NANOSECONDS_PER_TICK};
    return tag == NTFS_TIMES_TAG && ticks > 0;
}

/* It is signed, but no zip file is older than 1970, and some are from after 2038. */
static bool take_unix_time(XmiCursor *field, XmiTime *time)
{
    *time = (XmiTime){.tv_sec = (int64_t)xmi_cursor_little(field, 4)};
    return !field->overrun;
}

XmiTime xmi_zip_time(zip_t *zip, const zip_stat_t *status)
{
    XmiCursor timestamp = field_of(zip, status, TIMESTAMP_FIELD);
    XmiCursor old = field_of(zip, status, OLD_UNIX_FIELD);
    XmiTime time;
    xmi_cursor_u32(&old); /* the time of access */
    if (take_ntfs_time(field_of(zip, status, NTFS_FIELD), &time) ||
        ((xmi_cursor_u8(&timestamp) & HAS_MTIME) && take_unix_time(&timestamp, &time)) ||
        take_unix_time(&old, &time))
        return time;
    return (XmiTime){.tv_sec = status->mtime};
}

bool xmi_zip_is_executable(zip_t *zip, const zip_stat_t *status)
{
    zip_uint8_t system = 0;
    zip_uint32_t attributes = 0;
    xmi_lz.zip_file_get_external_attributes(zip, status->index, 0, &system, &attributes);
    return system == ZIP_OPSYS_UNIX && S_ISREG(attributes >> 16) && (attributes >> 16 & S_IXUSR);
}

/* Info-ZIP's number for NTFS is the one that PKWARE gave to MVS, where no name has a backslash. */
bool xmi_zip_has_backslashes(zip_t *zip, const zip_stat_t *status)
{
    zip_uint8_t system = ZIP_OPSYS_UNIX;
    xmi_lz.zip_file_get_external_attributes(zip, status->index, 0, &system, NULL);
    return (system == ZIP_OPSYS_DOS || system == ZIP_OPSYS_OS_2 ||
            system == ZIP_OPSYS_WINDOWS_NTFS || system == ZIP_OPSYS_MVS ||
            system == ZIP_OPSYS_VFAT) &&
           strchr(status->name, '\\') && !strchr(status->name, '/');
}
