/* The rules that receivers set, and which of them an archive or one data set breaks. */
#pragma once

#include "format/receiver/target.h"
#include "io/error.h"

/* xmi_findings_from() goes by this order. */
typedef enum {
    /* For the envelope. */
    XMI_RULE_WHOLE_CARDS,
    XMI_RULE_UNIT_ORDER,
    /* For any data set. */
    XMI_RULE_BLKSIZE,
    XMI_RULE_BLOCK_LENGTH,
    XMI_RULE_WHOLE_RECORDS,
    XMI_RULE_NO_EMPTY_RECORD,
    /* For a library. */
    XMI_RULE_NO_PDSE,
    XMI_RULE_DIRECTORY_ORDER,
    XMI_RULE_UNLOAD_BLKSIZE,
    XMI_RULE_UNLOAD_LRECL,
    XMI_RULE_END_BLOCK,
    XMI_RULE_TRACKS,
    XMI_RULE_EXTENTS,
    XMI_RULE_ADDRESSES,
    XMI_RULE_NOTE_LIST,
    XMI_RULE_COUNT
} XmiRule;

typedef struct {
    XmiTarget target;
    char *breaches[XMI_RULE_COUNT]; /* for each rule, its first breach in words; or NULL */
} XmiFindings;

void xmi_findings_add(XmiFindings *findings, XmiRule rule, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Adds a breach if the target cannot hold a block of this size. */
void xmi_findings_check_block(XmiFindings *findings, size_t size);

/* The first breach of a rule from `first` on, or NULL. */
const char *xmi_findings_from(const XmiFindings *findings, XmiRule first);

void xmi_findings_clear(XmiFindings *findings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiFindings, xmi_findings_clear)
