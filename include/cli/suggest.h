/* Finds the word that a user meant. */
#pragma once

#include <stddef.h>

/* Zero it, set `typed`, and offer it each word. */
typedef struct {
    const char *typed;
    const char *word; /* borrowed; NULL while none is near enough */
    size_t distance;
} XmiSuggestion;

/* Takes `word` if it is a slip or two from what was typed, and nearer than those before it. */
void xmi_suggestion_offer(XmiSuggestion *suggestion, const char *word);
