/* Moments in time. i386 has a time_t of 32 bits, and so have its libraries; xmifs keeps 64 bits
 * until it hands a time to the system. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <time.h>

typedef struct {
    int64_t tv_sec;
    long tv_nsec;
} XmiTime;

static inline XmiTime xmi_time_of(struct timespec time)
{
    return (XmiTime){time.tv_sec, time.tv_nsec};
}

/* The nearest that the system can hold. */
static inline struct timespec xmi_time_for_system(XmiTime time)
{
    if (sizeof(time_t) < sizeof time.tv_sec)
        time.tv_sec = CLAMP(time.tv_sec, INT32_MIN, INT32_MAX);
    return (struct timespec){.tv_sec = (time_t)time.tv_sec, .tv_nsec = time.tv_nsec};
}
