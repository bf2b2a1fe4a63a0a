/* The cards that shape an IEBUPDTE stream: its control cards, and the JCL around it. */
#pragma once

#include "format/pds/ispf_stats.h"

typedef enum {
    XMI_CARD_DATA,
    XMI_CARD_ADD, /* or REPL */
    XMI_CARD_ALIAS,
    XMI_CARD_END,
    XMI_CARD_CHANGE,      /* or REPRO; their member is not in the stream */
    XMI_CARD_DETAIL,      /* NUMBER, DELETE or LABEL, which do not end a member */
    XMI_CARD_CONTINUATION /* more operands for the card before */
} XmiCardKind;

typedef struct {
    XmiCardKind kind;
    XmiSpan name, ssi; /* the values of NAME= and SSI=, within the card */
} XmiCard;

XmiCard xmi_card_parse(XmiSpan card);

/* The statistics on PDSLOAD's form of an ADD card. False if it has none. */
bool xmi_card_stats(XmiSpan card, XmiIspfStats *stats);

enum {
    XMI_MAX_DELIMITER = 18 /* in JES2 on z/OS */
};

/* What ends the in-stream data that a job's cards have come to. It starts zeroed. */
typedef struct {
    bool is_in_data, is_continued;
    bool ends_at_jcl; /* DD *, as opposed to DD DATA */
    uint8_t size, characters[XMI_MAX_DELIMITER];
} XmiDelimiter;

/* Takes the next card that is not in a member. */
void xmi_delimiter_follow(XmiDelimiter *delimiter, XmiSpan card);
bool xmi_delimiter_matches(const XmiDelimiter *delimiter, XmiSpan card);
