/* Fills a folder with made-up source text, the same on every run.
 *
 *     make_text FOLDER FIRST COUNT LINES
 *
 * Writes COUNT files, named M0000000 and so on from number FIRST. A single file has exactly LINES
 * lines; several have between half and one and a half times as many each. */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "random.h"

enum {
    ARGUMENTS = 5,
    VOCABULARY = 3000,
    SHORTEST_WORD = 2,
    LONGEST_WORD = 9,
    MOST_WORDS = 10,
    COLUMNS = 72,
    NAME_SIZE = 32,
};

typedef struct {
    uint64_t random;
    char words[VOCABULARY][LONGEST_WORD + 1];
} Author;

static void invent_words(Author *author)
{
    static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
    for (size_t word = 0; word < VOCABULARY; word++) {
        size_t length = random_between(&author->random, SHORTEST_WORD, LONGEST_WORD);
        for (size_t i = 0; i < length; i++)
            author->words[word][i] =
                letters[random_between(&author->random, 0, sizeof letters - 2)];
    }
}

/* Returns the length. No line ends in a blank, which a fixed record would not give back. */
static size_t compose_line(Author *author, char line[static COLUMNS + 1])
{
    size_t length = 0;
    for (size_t left = random_between(&author->random, 1, MOST_WORDS); left > 0; left--) {
        const char *word = author->words[random_between(&author->random, 0, VOCABULARY - 1)];
        if (length > 0 && length + 1 < COLUMNS)
            line[length++] = ' ';
        while (*word && length < COLUMNS)
            line[length++] = *word++;
    }
    line[length++] = '\n';
    return length;
}

static void write_file(Author *author, const char *name, size_t lines)
{
    FILE *file = fopen(name, "wxe");
    if (!file)
        err(EXIT_FAILURE, "%s", name);
    for (size_t i = 0; i < lines; i++) {
        char line[COLUMNS + 1];
        if (fwrite(line, compose_line(author, line), 1, file) != 1)
            err(EXIT_FAILURE, "%s", name);
    }
    if (fclose(file) != 0)
        err(EXIT_FAILURE, "%s", name);
}

int main(int argc, char **argv)
{
    static Author author = {.random = 1};

    if (argc != ARGUMENTS)
        errx(2, "usage: make_text FOLDER FIRST COUNT LINES");
    if (chdir(argv[1]) != 0)
        err(EXIT_FAILURE, "%s", argv[1]);
    size_t first = strtoul(argv[2], NULL, 0);
    size_t count = strtoul(argv[3], NULL, 0);
    size_t lines = strtoul(argv[4], NULL, 0);
    size_t spread = count > 1 ? lines / 2 : 0;

    invent_words(&author);
    author.random += first;
    for (size_t i = 0; i < count; i++) {
        char name[NAME_SIZE];
        (void)snprintf(name, sizeof name, "M%07zu", first + i);
        write_file(&author, name, random_between(&author.random, lines - spread, lines + spread));
    }
    return EXIT_SUCCESS;
}
