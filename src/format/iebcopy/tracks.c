#include "format/iebcopy/tracks.h"

#include "format/records/dcb.h"

enum {
    TYPE_AT = 3,
    TRACK_SIZE_AT = 12,
    KEYED_OVERHEAD_AT = 14,
    KEY_OVERHEAD_AT = 16,
    FLAGS_AT = 17,
    HAS_PLAIN_OVERHEAD = 0x08, /* as on a 3350 */

    TYPE_3380 = 0x0E,
    TYPE_3390 = 0x0F
};

XmiSpan xmi_device_3390(void)
{
    static const uint8_t device[XMI_DEVICE_SIZE] = {0x30, 0x30, 0x20, 0x0F, 0x00, 0x00, 0x7F,
                                                    0xF8, 0x27, 0x21, 0x00, 0x0F, 0xE5, 0xA2,
                                                    0x00, 0x00, 0x22, 0x52, 0x00, 0x00};
    return xmi_span(device, sizeof device);
}

size_t xmi_device_track_size(XmiSpan device)
{
    return xmi_span_number(device, TRACK_SIZE_AT, 2);
}

static size_t divide_up(size_t size, size_t unit)
{
    return (size + unit - 1) / unit;
}

/* The numbers are those of IBM's track capacity formulas, which count in cells. */
static size_t field_cost_3390(size_t size)
{
    return 34 * (9 + divide_up(size + 6 * divide_up(size + 6, 232) + 6, 34));
}

static size_t cost_3390(size_t key_size, size_t data_size)
{
    return 340 + (key_size > 0 ? field_cost_3390(key_size) : 0) + field_cost_3390(data_size);
}

static size_t field_cost_3380(size_t size)
{
    return 32 * (7 + divide_up(size + 12, 32));
}

size_t xmi_device_block_cost(XmiSpan device, size_t key_size, size_t data_size)
{
    uint64_t type = xmi_span_number(device, TYPE_AT, 1);
    if (type == TYPE_3390)
        return cost_3390(key_size, data_size);
    if (type == TYPE_3380)
        return 256 + (key_size > 0 ? field_cost_3380(key_size) : 0) + field_cost_3380(data_size);
    bool is_known = xmi_span_number(device, FLAGS_AT, 1) & HAS_PLAIN_OVERHEAD;
    size_t overhead = is_known ? xmi_span_number(device, KEYED_OVERHEAD_AT, 2) : 0;
    size_t saved = key_size > 0 ? 0 : xmi_span_number(device, KEY_OVERHEAD_AT, 1);
    return overhead - MIN(saved, overhead) + key_size + data_size;
}

uint32_t xmi_place_advance(XmiPlace *place, size_t key_size, size_t data_size)
{
    size_t cost = cost_3390(key_size, data_size);
    if (place->record > 0 && place->used + cost > XMI_3390_TRACK_SIZE)
        *place = (XmiPlace){place->track + 1, 0, 0};
    place->used += cost;
    place->record++;
    return xmi_place_ttr(*place);
}

uint64_t xmi_tracks_space(uint64_t bytes, size_t blksize)
{
    size_t size = blksize > 0 ? MIN(blksize, XMI_MAX_BLKSIZE) : XMI_HALF_TRACK;
    uint64_t per_track = XMI_3390_TRACK_SIZE / cost_3390(0, size) * size;
    return (bytes / per_track + 1) * XMI_3390_TRACK_SIZE;
}
