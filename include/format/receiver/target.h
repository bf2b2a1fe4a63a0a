/* The system that is to receive an archive. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    XMI_TARGET_UNSTATED, /* is written for as z/OS is, and not checked for */
    XMI_TARGET_ZOS,
    XMI_TARGET_MVS38
} XmiTarget;

enum {
    /* Most MVS 3.8 systems have 3350 disks. */
    XMI_3350_MAX_BLOCK = 19069,
    XMI_ANY_DISK_BLOCK = 3120
};

bool xmi_target_parse(const char *name, XmiTarget *target);
/* "z/OS" or "MVS 3.8". */
const char *xmi_target_title(XmiTarget target);

/* The longest block that it can hold, and what sets that limit: "a track of a 3350". */
uint32_t xmi_target_max_block(XmiTarget target);
const char *xmi_target_block_limit(XmiTarget target);
