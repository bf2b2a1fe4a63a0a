/* The guess of a text's language. */
#include "support/unit.h"
#include "text/language.h"

static void assert_language(const char *suffix, const char *const *texts)
{
    for (; *texts; texts++) {
        const char *found = xmi_language_of_text(xmi_span_of_text(*texts));
        if (g_strcmp0(found, suffix) != 0)
            fail_msg("%s for:\n%s", found ? found : "no suffix", *texts);
    }
}

#define ASSERT_LANGUAGE(suffix, ...)                                                               \
    assert_language(suffix, (const char *const[]){__VA_ARGS__, NULL})

TEST(job_is_jcl_whatever_stands_for_its_name_or_card)
{
    ASSERT_LANGUAGE(".jcl", "//BUILD JOB (1)\n//C EXEC COBUCL\n       IDENTIFICATION DIVISION.\n",
                    "//* a comment\n", "//userid! JOB (1)\n", "//<job name> JOB 1\n",
                    "//%JOB% JOB\n", "//myjob job (1)\n", "//JOBCARD\n//S EXEC PGM=X\n",
                    "<put your card here>\n//S EXEC PGM=X\n", "\n//S EXEC PGM=X\n",
                    "Add a job card\n//*\n//S EXEC PGM=X\n", "00000100//A JOB\n");
}

TEST(assembler_needs_no_section)
{
    ASSERT_LANGUAGE(".asm", "* comment\nMAIN     CSECT\n", "         MACRO\n&L       MINE\n",
                    "         L     1,0(2)\n         BR    14\n", "R0       EQU   0\n",
                    "         GBLC  &A\n", "\tLA\t1,4\n\tSVC\t3\n",
                    "MAP      DFHMSD TYPE=MAP,\n               LANG=COBOL\n");
}

TEST(other_languages_are_told_by_their_start_or_their_statements)
{
    ASSERT_LANGUAGE(".rexx", "/* Rexx */\nqueue '//A JOB'\n", "/* x */\nparse arg a\nsay 'b'\n");
    ASSERT_LANGUAGE(".clist", "PROC 0\nWRITE HELLO\n", "ISREDIT MACRO\nISREDIT RESET\n",
                    "CONTROL NOMSG\nSET &A = 1\n");
    ASSERT_LANGUAGE(".cbl", "000100 IDENTIFICATION DIVISION.\n",
                    "       01  REC.\n           05  KEY-1  PIC X(8).\n");
    ASSERT_LANGUAGE(".c", "#include <stdio.h>\n", "//*****\n#include <stdio.h>\nint x;\n");
    ASSERT_LANGUAGE(".pli", " HELLO: PROC OPTIONS(MAIN);\n", " DCL X FIXED BIN(31);\n");
    ASSERT_LANGUAGE(".panel", "/* x */\n)ATTR\n", ")BODY\n");
    ASSERT_LANGUAGE(".sh", "#!/bin/sh\ncat <<E\n//A JOB\n//S EXEC PGM=X\nE\n");
}

TEST(prose_has_no_language_even_if_it_quotes_one)
{
    ASSERT_LANGUAGE(NULL, "", "\n", "// a comment in C++\n", "Read this first.\nIt is a macro.\n",
                    "This edit\nthe macro can be run\n  macro is given a name\n",
                    "The program starts with\nMAIN     CSECT\nand goes on as any other\nwould.\n",
                    "Run it so:\n\n//S EXEC PGM=X\n\nThen look at what it\nhas printed.\n",
                    "A panel has the section\n)BODY\nand others.\n", "SIZE=4\nNAME=X\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(job_is_jcl_whatever_stands_for_its_name_or_card),
        RUN(assembler_needs_no_section),
        RUN(other_languages_are_told_by_their_start_or_their_statements),
        RUN(prose_has_no_language_even_if_it_quotes_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
