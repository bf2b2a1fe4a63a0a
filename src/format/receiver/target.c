#include "format/receiver/target.h"

#include "format/records/dcb.h"

bool xmi_target_parse(const char *name, XmiTarget *target)
{
    bool is_zos = g_ascii_strcasecmp(name, "zos") == 0;
    if (!is_zos && g_ascii_strcasecmp(name, "mvs38") != 0)
        return false;
    *target = is_zos ? XMI_TARGET_ZOS : XMI_TARGET_MVS38;
    return true;
}

const char *xmi_target_title(XmiTarget target)
{
    return target == XMI_TARGET_MVS38 ? "MVS 3.8" : "z/OS";
}

uint32_t xmi_target_max_block(XmiTarget target)
{
    return target == XMI_TARGET_MVS38 ? XMI_3350_MAX_BLOCK : XMI_MAX_BLKSIZE;
}

const char *xmi_target_block_limit(XmiTarget target)
{
    return target == XMI_TARGET_MVS38 ? "a track of a 3350 disk" : "a block on a disk";
}
