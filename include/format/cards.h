/* What a file holds further in than its head shows, told from the starts of its records. */
#pragma once

#include "io/cursor.h"

typedef struct {
    bool has_xmi;    /* a transmission starts on a card */
    bool has_stream; /* before any such, a card starts a member of an IEBUPDTE stream */
    bool has_stub;   /* it starts as a program does, which a zip file may follow */
} XmiClues;

/* Adds what `cards` shows: records of `length` bytes, back to back. */
void xmi_cards_inspect(XmiSpan cards, size_t length, XmiClues *clues);

/* Whether the bytes start as a job does. */
bool xmi_cards_start_job(XmiSpan head);
