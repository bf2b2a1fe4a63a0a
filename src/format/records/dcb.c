#include "format/records/dcb.h"

enum {
    DEFAULT_FIXED_LRECL = 80,
    DEFAULT_VARIABLE_LRECL = 255,
    MAX_VARIABLE_LRECL = XMI_MAX_BLKSIZE - XMI_WORD_SIZE
};

static const struct {
    char letter;
    uint8_t bit;
} modifiers[] = {{'B', XMI_RECFM_BLOCKED},
                 {'S', XMI_RECFM_SPANNED},
                 {'A', XMI_RECFM_ASA},
                 {'M', XMI_RECFM_MACHINE}};

size_t xmi_dcb_capacity(const XmiDcb *dcb)
{
    if (xmi_dcb_is_fixed(dcb))
        return dcb->lrecl;
    if (xmi_dcb_is_undefined(dcb))
        return dcb->blksize > 0 ? MIN(dcb->blksize, XMI_MAX_RECORD) : XMI_MAX_BLKSIZE;
    uint32_t rdw_size = dcb->recfm & XMI_RECFM_WITHOUT_RDW ? 0 : XMI_WORD_SIZE;
    if (dcb->lrecl > rdw_size)
        return MIN(dcb->lrecl - rdw_size, XMI_MAX_RECORD);
    if (dcb->blksize > 2 * XMI_WORD_SIZE)
        return MIN(dcb->blksize - 2 * XMI_WORD_SIZE, XMI_MAX_RECORD);
    return MAX_VARIABLE_LRECL - XMI_WORD_SIZE;
}

bool xmi_dcb_accepts(const XmiDcb *target, const XmiDcb *source)
{
    uint8_t shape = XMI_RECFM_KIND | XMI_RECFM_BLOCKED | XMI_RECFM_SPANNED;
    return (target->recfm & shape) == (source->recfm & shape) && target->lrecl == source->lrecl &&
           (target->blksize == source->blksize ||
            (source->blksize > 0 && target->blksize > source->blksize));
}

bool xmi_dcb_holds_records_of(const XmiDcb *target, const XmiDcb *source)
{
    if (xmi_dcb_is_fixed(target) || xmi_dcb_is_fixed(source))
        return xmi_dcb_is_fixed(target) == xmi_dcb_is_fixed(source) &&
               target->lrecl == source->lrecl;
    return xmi_dcb_is_variable(target) == xmi_dcb_is_variable(source) &&
           xmi_dcb_capacity(target) >= xmi_dcb_capacity(source);
}

uint32_t xmi_dcb_blksize_within(const XmiDcb *dcb, uint32_t most)
{
    bool is_blocked = dcb->recfm & XMI_RECFM_BLOCKED;
    if (xmi_dcb_is_fixed(dcb))
        return dcb->lrecl * (is_blocked ? MAX(most / dcb->lrecl, 1) : 1);
    uint32_t whole = (uint32_t)xmi_dcb_capacity(dcb) + 2 * XMI_WORD_SIZE;
    if (dcb->recfm & XMI_RECFM_SPANNED)
        return is_blocked ? most : MIN(most, whole);
    return is_blocked ? MAX(most, whole) : whole;
}

static uint32_t most_variable_lrecl(const XmiDcb *dcb)
{
    return dcb->recfm & XMI_RECFM_SPANNED ? XMI_MAX_BLKSIZE : MAX_VARIABLE_LRECL;
}

uint32_t xmi_dcb_lrecl_with_rdw(const XmiDcb *sent)
{
    bool lacks_rdw = xmi_dcb_is_variable(sent) && sent->lrecl > 0 &&
                     sent->lrecl <= most_variable_lrecl(sent) - XMI_WORD_SIZE;
    return sent->lrecl + (lacks_rdw ? XMI_WORD_SIZE : 0U);
}

uint32_t xmi_dcb_lrecl_without_rdw(const XmiDcb *dcb)
{
    bool has_rdw = xmi_dcb_is_variable(dcb) && !(dcb->recfm & XMI_RECFM_WITHOUT_RDW) &&
                   dcb->lrecl > XMI_WORD_SIZE && dcb->lrecl <= most_variable_lrecl(dcb);
    return dcb->lrecl - (has_rdw ? XMI_WORD_SIZE : 0U);
}

static bool complete_fixed(XmiDcb *dcb, GError **error)
{
    bool is_blocked = dcb->recfm & XMI_RECFM_BLOCKED;
    if (dcb->lrecl > XMI_MAX_BLKSIZE)
        return xmi_fail(error, XMI_ERROR_INVALID, "lrecl %u is over %d, the most for fixed records",
                        dcb->lrecl, XMI_MAX_BLKSIZE);
    if (dcb->blksize == 0)
        dcb->blksize = xmi_dcb_blksize_within(dcb, XMI_HALF_TRACK);
    if (is_blocked ? dcb->blksize % dcb->lrecl != 0 : dcb->blksize != dcb->lrecl)
        return xmi_fail(error, XMI_ERROR_INVALID, "blksize %u must be %s lrecl %u", dcb->blksize,
                        is_blocked ? "a multiple of" : "equal to", dcb->lrecl);
    return true;
}

static bool complete_variable(XmiDcb *dcb, GError **error)
{
    uint32_t least = dcb->lrecl + XMI_WORD_SIZE;
    if (dcb->lrecl <= XMI_WORD_SIZE || dcb->lrecl > most_variable_lrecl(dcb))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "lrecl %u must be from %d to %u for variable records", dcb->lrecl,
                        XMI_WORD_SIZE + 1, most_variable_lrecl(dcb));
    if (dcb->blksize == 0)
        dcb->blksize = xmi_dcb_blksize_within(dcb, XMI_HALF_TRACK);
    if (dcb->recfm & XMI_RECFM_SPANNED)
        least = 2 * XMI_WORD_SIZE + 1;
    if (dcb->blksize < least)
        return xmi_fail(error, XMI_ERROR_INVALID, "blksize %u must be at least %u for lrecl %u",
                        dcb->blksize, least, dcb->lrecl);
    return true;
}

bool xmi_dcb_complete(XmiDcb *dcb, GError **error)
{
    if (dcb->recfm == 0)
        dcb->recfm = XMI_RECFM_F | XMI_RECFM_BLOCKED;
    if ((dcb->recfm & XMI_RECFM_KIND) == XMI_RECFM_U)
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "a data set of recfm U, such as a load library, cannot be made from files, "
                        "which lack its block boundaries");
    if (dcb->blksize > XMI_MAX_BLKSIZE)
        return xmi_fail(error, XMI_ERROR_INVALID, "blksize %u is over %d", dcb->blksize,
                        XMI_MAX_BLKSIZE);
    if (dcb->lrecl == 0)
        dcb->lrecl = xmi_dcb_is_variable(dcb) ? DEFAULT_VARIABLE_LRECL : DEFAULT_FIXED_LRECL;
    return xmi_dcb_is_variable(dcb) ? complete_variable(dcb, error) : complete_fixed(dcb, error);
}

const char *xmi_recfm_name(uint8_t recfm, char name[XMI_RECFM_NAME_SIZE])
{
    size_t size = 0;
    uint8_t kind = recfm & XMI_RECFM_KIND;
    name[size++] = (char)(kind == XMI_RECFM_F ? 'F' : kind == XMI_RECFM_V ? 'V' : 'U');
    for (size_t i = 0; i < G_N_ELEMENTS(modifiers); i++)
        if (recfm & modifiers[i].bit)
            name[size++] = modifiers[i].letter;
    name[size] = '\0';
    return name;
}

bool xmi_recfm_parse(const char *name, uint8_t *recfm)
{
    char kind = g_ascii_toupper(*name++);
    uint8_t bits = kind == 'F' ? XMI_RECFM_F : kind == 'V' ? XMI_RECFM_V : XMI_RECFM_U;
    if (kind != 'F' && kind != 'V' && kind != 'U')
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(modifiers); i++) {
        if (g_ascii_toupper(*name) == modifiers[i].letter) {
            bits |= modifiers[i].bit;
            name++;
        }
    }
    if (*name != '\0' || ((bits & XMI_RECFM_ASA) && (bits & XMI_RECFM_MACHINE)))
        return false;
    *recfm = bits;
    return true;
}
