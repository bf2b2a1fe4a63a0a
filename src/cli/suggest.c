#include "cli/suggest.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>

enum {
    MAX_WORD = 48,
    LETTERS_PER_SLIP = 3,
    SHORTEST_STEM = 3
};

static bool are_alike(char one, char other)
{
    return g_ascii_tolower(one) == g_ascii_tolower(other);
}

/* The Damerau-Levenshtein distance: letters added, dropped, changed, or swapped with the next. */
static size_t count_slips(const char *a, size_t a_size, const char *b, size_t b_size)
{
    size_t slips[MAX_WORD + 1][MAX_WORD + 1];
    for (size_t i = 0; i <= a_size; i++)
        for (size_t j = 0; j <= b_size; j++) {
            size_t least = i + j;
            if (i > 0 && j > 0)
                least = MIN(MIN(slips[i - 1][j], slips[i][j - 1]) + 1,
                            slips[i - 1][j - 1] + !are_alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && are_alike(a[i - 1], b[j - 2]) && are_alike(a[i - 2], b[j - 1]))
                least = MIN(least, slips[i - 2][j - 2] + 1);
            slips[i][j] = least;
        }
    return slips[a_size][b_size];
}

void xmi_suggestion_offer(XmiSuggestion *suggestion, const char *word)
{
    size_t typed_size = strlen(suggestion->typed), size = strlen(word);
    size_t shorter = MIN(typed_size, size), longer = MAX(typed_size, size);
    if (longer > MAX_WORD)
        return;
    size_t distance = count_slips(suggestion->typed, typed_size, word, size);
    bool is_stem =
        shorter >= SHORTEST_STEM && g_ascii_strncasecmp(suggestion->typed, word, shorter) == 0;
    if ((is_stem || distance <= longer / LETTERS_PER_SLIP) &&
        (!suggestion->word || distance < suggestion->distance))
        *suggestion = (XmiSuggestion){suggestion->typed, word, distance};
}
