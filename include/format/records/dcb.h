/* How a data set's bytes divide into records: RECFM, LRECL and BLKSIZE. */
#pragma once

#include "io/cursor.h"
#include "io/error.h"

enum {
    XMI_DSORG_VSAM = 0x0008,
    XMI_DSORG_PO = 0x0200,
    XMI_DSORG_DA = 0x2000,
    XMI_DSORG_PS = 0x4000,
    XMI_RECFM_KIND = 0xC0,
    XMI_RECFM_F = 0x80,
    XMI_RECFM_V = 0x40,
    XMI_RECFM_U = 0xC0,
    XMI_RECFM_TRACK_OVERFLOW = 0x20,
    XMI_RECFM_BLOCKED = 0x10,
    XMI_RECFM_SPANNED = 0x08,
    XMI_RECFM_ASA = 0x04,
    XMI_RECFM_MACHINE = 0x02,
    XMI_RECFM_WITHOUT_RDW = 0x01, /* our own, for CMS, whose LRECL counts the data alone */
    XMI_RECFM_NAME_SIZE = 8
};

enum {
    XMI_CARD_SIZE = 80,
    XMI_WORD_SIZE = 4, /* of a block's or a record's descriptor word */
    XMI_MAX_BLKSIZE = 32760,
    /* With its header, a block must fit the 32,764 bytes of an unload's record. */
    XMI_MAX_UNLOADED_BLOCK = 32752,
    /* Up to here, such a record also fits a block of the unload. */
    XMI_MAX_UNSPANNED_BLOCK = 32740,
    XMI_HALF_TRACK = 27998, /* of a 3390 */
    XMI_MAX_RECORD = 1 << 20
};

typedef struct {
    uint8_t recfm;
    uint32_t lrecl, blksize;
} XmiDcb;

static inline bool xmi_dcb_is_fixed(const XmiDcb *dcb)
{
    return (dcb->recfm & XMI_RECFM_KIND) == XMI_RECFM_F && dcb->lrecl > 0;
}

static inline bool xmi_dcb_is_variable(const XmiDcb *dcb)
{
    return (dcb->recfm & XMI_RECFM_KIND) == XMI_RECFM_V;
}

static inline bool xmi_dcb_is_undefined(const XmiDcb *dcb)
{
    return !xmi_dcb_is_fixed(dcb) && !xmi_dcb_is_variable(dcb);
}

static inline bool xmi_dcb_is_same(const XmiDcb *one, const XmiDcb *other)
{
    return one->recfm == other->recfm && one->lrecl == other->lrecl &&
           one->blksize == other->blksize;
}

/* The most data that one record can hold. */
size_t xmi_dcb_capacity(const XmiDcb *dcb);

/* Whether the blocks of one are valid blocks of the other. */
bool xmi_dcb_accepts(const XmiDcb *target, const XmiDcb *source);

/* Whether the records of one are valid records of the other. */
bool xmi_dcb_holds_records_of(const XmiDcb *target, const XmiDcb *source);

/* The largest block size up to `most` that suits the records, or else the least that does. */
uint32_t xmi_dcb_blksize_within(const XmiDcb *dcb, uint32_t most);

/* The LRECL of variable records counts the RDW, but TSO sends it without. These convert it, and
 * leave any other as it is. */
uint32_t xmi_dcb_lrecl_with_rdw(const XmiDcb *sent);
uint32_t xmi_dcb_lrecl_without_rdw(const XmiDcb *dcb);

/* For a new data set: fills in each field that is 0 (FB 80, VB 255, half-track blocks), and fails
 * if the mainframe would not allocate the result. */
bool xmi_dcb_complete(XmiDcb *dcb, GError **error);

/* Writes "FBA" or the like into `name`, and returns it. */
const char *xmi_recfm_name(uint8_t recfm, char name[XMI_RECFM_NAME_SIZE]);
bool xmi_recfm_parse(const char *name, uint8_t *recfm);
