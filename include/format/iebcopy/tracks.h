/* How blocks fill the tracks of a disk. */
#pragma once

#include "io/cursor.h"

enum {
    XMI_DEVICE_SIZE = 20,
    XMI_3390_HEADS = 15,
    XMI_3390_TRACK_SIZE = 58786
};

/* A device is what the DEVTYPE macro says of it, as in COPYR1. This one is a 3390-9. */
XmiSpan xmi_device_3390(void);

size_t xmi_device_track_size(XmiSpan device);
/* How much of that a block takes, with its gaps. Where a device's gaps are unknown, it is less. */
size_t xmi_device_block_cost(XmiSpan device, size_t key_size, size_t data_size);

/* The latest block of a data set on a 3390; all zeros before the first. */
typedef struct {
    uint32_t track, record;
    size_t used; /* of that track */
} XmiPlace;

static inline uint32_t xmi_place_ttr(XmiPlace place)
{
    return place.track << 8 | place.record;
}

/* Adds a block, and returns its TTR. */
uint32_t xmi_place_advance(XmiPlace *place, size_t key_size, size_t data_size);

/* The space of all tracks so far, as TRANSMIT states it in INMSIZE. */
static inline uint64_t xmi_place_space(XmiPlace place)
{
    return (place.track + 1ULL) * XMI_3390_TRACK_SIZE;
}

/* The same for so many bytes in full blocks. */
uint64_t xmi_tracks_space(uint64_t bytes, size_t blksize);
