#include "text/suffix.h"

/* The first that matches wins: a job holds the programs that it compiles, and a REXX exec or a
 * panel may quote anything. Lines may still start with their sequence numbers. */
#define LINE "^(?:\\d{8})?"

static const struct {
    const char *suffix, *pattern;
} languages[] = {
    {".jcl", "\\A(?:\\d{8})?//(?:\\*|[A-Z0-9@#$.]* +(?:JOB|EXEC|PROC|DD|SET|JCLLIB)\\b)"},
    {".rexx", "\\A(?:\\d{8})? */\\*.*\\bREXX\\b"},
    {".xml", "\\A\\s*<\\?xml"},
    {".html", "\\A\\s*<(?:!doctype html|html)"},
    {".panel", LINE "\\)(?:PANEL|ATTR|BODY)\\b"},
    {".cbl", "^.{6} +(?:ID|IDENTIFICATION) +DIVISION\\b"},
    {".pli", ": *PROC(?:EDURE)?\\b[^;]*\\bOPTIONS *\\("},
    {".c", LINE " *(?:#|\\?\\?=) *(?:include *[<\"]|pragma )"},
    {".asm", LINE "(?:[A-Z@#$&][\\w@#$&]*)? +(?:(?:CSECT|DSECT|RSECT|MACRO)(?: |$)|TITLE +'|"
                  "USING +[\\w*@#$]+,\\w|EQU +\\*|D[CS] +\\d*[CXFH]L?\\d*(?:'| |$))"},
    {".clist", LINE " *PROC +\\d+(?: |$)"},
    {".rexx",
     LINE " *(?:PARSE +(?:UPPER +)?(?:ARG|VAR|SOURCE)|ADDRESS +(?:TSO|ISPEXEC|ISREDIT))\\b"},
};

const char *xmi_suffix_of_text(XmiSpan start)
{
    static GRegex *compiled[G_N_ELEMENTS(languages)];
    static gsize is_compiled;
    if (g_once_init_enter(&is_compiled)) {
        for (size_t i = 0; i < G_N_ELEMENTS(languages); i++)
            compiled[i] = g_regex_new(languages[i].pattern,
                                      G_REGEX_RAW | G_REGEX_MULTILINE | G_REGEX_CASELESS, 0, NULL);
        g_once_init_leave(&is_compiled, 1);
    }
    for (size_t i = 0; start.size > 0 && i < G_N_ELEMENTS(languages); i++)
        if (g_regex_match_full(compiled[i], (const char *)start.data, (gssize)start.size, 0, 0,
                               NULL, NULL))
            return languages[i].suffix;
    return NULL;
}

bool xmi_suffix_has_not_operator(const char *name)
{
    static const char *const suffixes[] = {".rexx", ".rex",   ".rx",  ".exec", ".xedit", ".clist",
                                           ".cls",  ".pli",   ".pl1", ".plx",  ".inc",   ".cbl",
                                           ".cob",  ".cobol", ".cpy", ".jcl",  ".proc",  ".sql",
                                           ".sas",  ".panel", ".pnl", ".skel", NULL};
    const char *dot = name ? strrchr(name, '.') : NULL;
    g_autofree char *suffix = dot ? g_ascii_strdown(dot, -1) : NULL;
    return suffix && g_strv_contains(suffixes, suffix);
}
