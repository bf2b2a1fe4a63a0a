/* Some languages announce themselves in their first lines. For the others, each of the first
 * statements votes, so that prose which quotes a program, or has words like "using" and "title",
 * is outvoted by its own lines. */
#include "text/language.h"

#include "format/records/dcb.h"
#include "text/line_reader.h"

enum {
    MAX_STATEMENTS = 60,
    MAX_LINE = 160,
    NUMBER_SIZE = 8,
    /* Of a language's statements, so many are recognized at the least. */
    LEAST_PERCENT = 35,
    JCL = 0 /* its place among the languages */
};

typedef struct {
    const char *suffix;
    const char *opening;   /* the start of a text that is surely in this language */
    const char *statement; /* a line of it */
    const char *proof;     /* a line that hardly another language has */
} Language;

// clang-format off
/* Lines that may come before a language's opening. */
#define ANY_OF(lines) "(?:(?:" lines "|\\./ .*)?\\n)*"
#define C_COMMENT " */\\*.*"

#define JCL_STATEMENT "//(?:\\S*|[<%&\\[].*[]>%]) +(?:JOB|EXEC|PROC|DD|SET|JCLLIB|INCLUDE|OUTPUT)\\b(?-i:(?<![a-z]))"
#define C_DIRECTIVE " *(?:#|\\?\\?=) *"
#define LABEL "(?:[A-Z@#$&.][\\w@#$&.()]*)? +"
#define SECTION "(?:[CDR]SECT|MACRO)(?= *\\n|$|  | [,.]| +[&\\w]+[?=,])"

static const Language languages[] = {
    /* A placeholder may stand for the job's name, or for its whole first card. */
    {".jcl",
     ANY_OF("//.*|/\\*[A-Z]+ .*|[<&%?].*|.{0,40}JOB ?(?:CARD|STATEMENT).*") "?" JCL_STATEMENT "|"
     "//\\S+ +JOB[ \\n]|//\\*(?![\\s\\S]*\\n" C_DIRECTIVE "(?:include|define))",
     NULL,
     JCL_STATEMENT},
    {".sh", "#! ?/.*\\b(?:ba|k)?sh\\b", NULL, NULL},
    {".xml", "\\s*<\\?xml", NULL, NULL},
    {".html", "\\s*<(?:!doctype html|html)", NULL, NULL},
    {".panel", ANY_OF(C_COMMENT "|\\)CM.*") "+\\)(?:PANEL|ATTR|BODY|CCSID)\\b", NULL, NULL},
    {".rexx",
     C_COMMENT "\\bREXX\\b",
     " *(?:(?:SAY|CALL|PARSE|ADDRESS|SIGNAL|QUEUE|PUSH|ARG|TRACE|NUMERIC|DROP) +\\S+(?: [^.]*)?$|"
     "(?:IF|WHEN) +[^&].*\\bTHEN\\b|(?:ELSE +)?DO(?: +(?:FOREVER|WHILE|UNTIL).*)?$|"
     "(?:END|ELSE|SELECT|OTHERWISE|(?:EXIT|RETURN)(?: +\\S+)?)$|[\"'].*[\"'),]$|"
     "[A-Z_][\\w.]* *= *[^;&]*$|\\w+:$)",
     " *(?:PARSE +(?:UPPER +)?(?:ARG|VAR|VALUE|SOURCE|PULL)\\b|SAY +(?:['\"]|\\w+\\()|SIGNAL +ON |"
     "ADDRESS +['\"]?(?:TSO|ISPEXEC|ISREDIT|COMMAND)\\b|\\w+: *PROCEDURE(?: +EXPOSE .*)?$|"
     "DO +\\w+ *=.* TO [^;&]*$|IF +[^&].* THEN +DO$)"},
    {".clist",
     ANY_OF(C_COMMENT) "+ *(?:PROC +\\d+|ISREDIT +MACRO)[ \\n]",
     " *(?:SET +&?\\w+ *=|(?:IF|WHEN|DO +WHILE) +\\(?&|WRITE(?:NR)?\\b|ISPEXEC |ISREDIT |"
     "GOTO +\\w+$|(?:ALLOC|FREE)\\w* +\\w+\\(|(?:END|DO|ELSE(?: +DO)?|EXIT(?: +CODE.*)?)$)",
     " *(?:SET +&\\w+ *=|CONTROL +(?:NO)?(?:MSG|LIST|FLUSH|MAIN|CONLIST)|ISREDIT +MACRO|"
     "IF +&\\w+ .*THEN|PROC +\\d+(?: |$))"},
    {".cbl",
     ANY_OF(".{6}[*/].*|.{0,7} *(?:CBL|PROCESS) .*|.{1,6}") "+.{6} +ID(?:ENTIFICATION)? +DIVISION\\b",
     "[ \\d]{6} +(?:\\d\\d? +[\\w:-]+(?: *\\.$| +(?:PIC|VALUE|REDEFINES|OCCURS|USAGE|COMP))|"
     "[\\w-]+ +(?:DIVISION|SECTION) *\\.|(?:MOVE .* TO|PERFORM|END-\\w+)\\b)",
     ".{6} +(?:\\d\\d? +[\\w:-]+ +PIC(?:TURE)? +[SX9ZA]|PROCEDURE +DIVISION|PROGRAM-ID *\\.)"},
    {".pli",
     ANY_OF(C_COMMENT "|[*%]PROCESS.*") "+ *[\\w@#$]+ *:\\s*PROC(?:EDURE)?\\b[^;]*\\bOPTIONS *\\(",
     " *(?:(?:DCL|DECLARE)\\b|\\d+ +\\w+ +(?:CHAR|FIXED|BIT|PTR|POINTER)\\b|\\w+ *: *PROC|%\\w|"
     "(?:CALL|PUT|GET|DO|END|IF|ON|OPEN|CLOSE)\\b.*;$)",
     " *(?:\\w+ *: *PROC(?:EDURE)?\\b[^;]*\\bOPTIONS *\\(|"
     "(?:DCL|DECLARE) +\\w+ +(?:CHAR *\\(|FIXED|BUILTIN|BIT *\\())"},
    {".c",
     NULL,
     C_DIRECTIVE "(?:if|else|endif|undef)\\b|.*[{}]$|(?-i: *[a-z_].*;$)",
     "(?-i:" C_DIRECTIVE "(?:include *[<\"]|pragma |define +\\w|ifn?def +\\w)| *typedef +struct\\b)"},
    /* Operands have no blanks, and unlike the words of prose they have punctuation. */
    {".asm",
     ANY_OF("\\.?\\*.*") "+" LABEL "(?:" SECTION "|TITLE +'.*(?<!;)\\n)",
     " {15}&?\\w+=|" LABEL "(?:[A-Z@#$][A-Z0-9@#$]{0,7} +[\\w@#$&*.+-]*(?:[(='&]|,\\S)|"
     "(?:MEXIT|ANOP|LTORG|SPACE|END)$|(?:SPACE|END|DROP|COPY|ORG|START|AGO|EQU|D[CS]|[AR]MODE|"
     "[BJ]N?[EHLMOPRZ]?|ENTRY|EXTRN) +[\\w@#$&*.+-]+(?:$|  | [-.]))",
     LABEL "(?:" SECTION "|(?:MEND|EJECT|PRINT +(?:NO)?GEN)$|USING +[\\w*@#$+&.]+,[\\w&]|"
     "EQU +(?:\\*|\\d+|[XC]'\\w+')(?:$|[ +-])|D[CS] +\\d*(?:[ACXFHDPB](?:L\\d+)?(?:'|$|  )|"
     "[AV](?:L\\d)?\\()|AIF +\\(|SET[ABC] +['(&\\d]|(?:GBL|LCL)[ABC] +&|DFHM(?:SD|DI|DF) |"
     "(?:LA?|STM?|LM|BALR?|MVC|CLC) +[\\w@#$]+(?:\\(.*\\))?,[\\w=@#$&])"},
};
// clang-format on

typedef struct {
    GRegex *opening, *statement, *proof;
} Compiled;

typedef struct {
    size_t votes, proofs;
    bool starts_with_proof;
} Tally;

static GRegex *compile(const char *pattern)
{
    return pattern
               ? g_regex_new(pattern,
                             G_REGEX_RAW | G_REGEX_CASELESS | G_REGEX_ANCHORED | G_REGEX_OPTIMIZE,
                             0, NULL)
               : NULL;
}

static const Compiled *compiled(size_t language)
{
    static Compiled all[G_N_ELEMENTS(languages)];
    static gsize is_compiled;
    if (g_once_init_enter(&is_compiled)) {
        for (size_t i = 0; i < G_N_ELEMENTS(languages); i++)
            all[i] = (Compiled){compile(languages[i].opening), compile(languages[i].statement),
                                compile(languages[i].proof)};
        g_once_init_leave(&is_compiled, 1);
    }
    return &all[language];
}

static bool matches(const GRegex *regex, const char *text)
{
    return regex && g_regex_match(regex, text, 0, NULL);
}

static bool is_number(XmiSpan text)
{
    size_t digits = 0;
    while (digits < text.size && g_ascii_isdigit(text.data[digits]))
        digits++;
    return digits == NUMBER_SIZE;
}

/* A sequence number, or a mark of a change such as IBM's "@ZA12345". */
static bool is_tag(XmiSpan text)
{
    return g_ascii_isdigit(text.data[text.size - 1]) && !memchr(text.data, ' ', text.size);
}

/* The lines with blanks for tabs, and without sequence numbers. */
static GString *unnumbered(XmiSpan start)
{
    GString *text = g_string_sized_new(start.size);
    for (XmiCursor cursor = xmi_cursor(start, 0); xmi_cursor_left(&cursor) > 0;) {
        XmiSpan line = xmi_line_take(&cursor, '\n');
        if (is_number(xmi_span_slice(line, 0, NUMBER_SIZE)))
            line = xmi_span_slice(line, NUMBER_SIZE, line.size);
        else if (line.size == XMI_CARD_SIZE &&
                 is_tag(xmi_span_slice(line, XMI_CARD_SIZE - NUMBER_SIZE, NUMBER_SIZE)))
            line.size -= NUMBER_SIZE;
        line = xmi_span_trim(xmi_span_slice(line, 0, MAX_LINE), ' ');
        g_string_append_c(g_string_append_len(text, (const char *)line.data, (gssize)line.size),
                          '\n');
    }
    g_strdelimit(text->str, "\t", ' ');
    return text;
}

static bool is_comment_line(const char *line)
{
    static const size_t indicator = 6; /* COBOL's column */
    if (g_str_has_prefix(line + strspn(line, " "), "//"))
        return !matches(compiled(JCL)->proof, line);
    return *line == '*' || g_str_has_prefix(line, ".*") || g_str_has_prefix(line, "./ ") ||
           (strspn(line, " 0123456789") == indicator && line[indicator] == '*');
}

/* Blanks out comments in C's style, which may go on for lines. */
static void blank_comments(char *line, bool *is_in_comment)
{
    for (char *at = line; *at;) {
        char *start = *is_in_comment ? at : strstr(at, "/*");
        if (!start)
            return;
        char *end = strstr(*is_in_comment ? start : start + 2, "*/");
        at = end ? end + 2 : start + strlen(start);
        memset(start, ' ', (size_t)(at - start));
        *is_in_comment = !end;
    }
}

static size_t count_votes(char *text, Tally *tallies)
{
    size_t statements = 0;
    bool is_in_comment = false;
    char *rest;
    for (char *line = strtok_r(text, "\n", &rest); line && statements < MAX_STATEMENTS;
         line = strtok_r(NULL, "\n", &rest)) {
        if (!is_in_comment && is_comment_line(line))
            continue;
        blank_comments(line, &is_in_comment);
        if (*g_strchomp(line) == '\0')
            continue;
        statements++;
        for (size_t i = 0; i < G_N_ELEMENTS(languages); i++) {
            bool is_proof = matches(compiled(i)->proof, line);
            tallies[i].proofs += is_proof;
            tallies[i].starts_with_proof |= is_proof && statements == 1;
            tallies[i].votes += is_proof || matches(compiled(i)->statement, line);
        }
    }
    return statements;
}

/* A program may go on with pages of data. */
static bool is_convincing(Tally tally, size_t statements)
{
    return (tally.proofs > 0 && tally.votes * 100 >= statements * LEAST_PERCENT) ||
           (tally.proofs > 1 && tally.starts_with_proof);
}

const char *xmi_language_of_text(XmiSpan start)
{
    g_autoptr(GString) text = unnumbered(start);
    Tally tallies[G_N_ELEMENTS(languages)] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(languages); i++)
        if (matches(compiled(i)->opening, text->str))
            return languages[i].suffix;
    size_t statements = count_votes(text->str, tallies), most = 0;
    const char *best = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(languages); i++) {
        size_t score = tallies[i].votes + tallies[i].proofs;
        if (is_convincing(tallies[i], statements) && score > most) {
            most = score;
            best = languages[i].suffix;
        }
    }
    return best;
}

bool xmi_language_has_not_operator(const char *name)
{
    static const char *const suffixes[] = {".rexx", ".rex",   ".rx",  ".exec", ".xedit", ".clist",
                                           ".cls",  ".pli",   ".pl1", ".plx",  ".inc",   ".cbl",
                                           ".cob",  ".cobol", ".cpy", ".jcl",  ".proc",  ".sql",
                                           ".sas",  ".panel", ".pnl", ".skel", NULL};
    const char *dot = name ? strrchr(name, '.') : NULL;
    g_autofree char *suffix = dot ? g_ascii_strdown(dot, -1) : NULL;
    return suffix && g_strv_contains(suffixes, suffix);
}
