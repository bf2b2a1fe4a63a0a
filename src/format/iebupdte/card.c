#include "format/iebupdte/card.h"

#include "format/ebcdic.h"

enum {
    STATEMENT_SIZE = 71, /* then come the continuation mark and the sequence number */
    MARK_SIZE = 2,       /* "./" or "//" */
    EBCDIC_AMPERSAND = 0x50,
    EBCDIC_COMMA = 0x6B,
    EBCDIC_QUOTE = 0x7D,
    EBCDIC_STAR = 0x5C,
    FIRST_YEAR = 60
};

/* The three fields that control cards and JCL share. */
typedef struct {
    XmiSpan label, operation, operands;
} Statement;

/* A separator between apostrophes is none. */
static XmiSpan take_until(XmiCursor *cursor, uint8_t separator)
{
    XmiSpan rest = xmi_span_slice(cursor->span, cursor->at, SIZE_MAX);
    size_t size = 0;
    for (bool is_quoted = false; size < rest.size && (is_quoted || rest.data[size] != separator);
         size++)
        is_quoted ^= rest.data[size] == EBCDIC_QUOTE;
    for (xmi_cursor_take(cursor, size); xmi_span_number(cursor->span, cursor->at, 1) == separator;)
        xmi_cursor_u8(cursor);
    return xmi_span_slice(rest, 0, size);
}

static Statement statement_of(XmiSpan card)
{
    XmiCursor cursor = xmi_cursor(xmi_span_slice(card, 0, STATEMENT_SIZE), MARK_SIZE);
    Statement statement;
    statement.label = take_until(&cursor, XMI_EBCDIC_BLANK);
    statement.operation = take_until(&cursor, XMI_EBCDIC_BLANK);
    statement.operands = take_until(&cursor, XMI_EBCDIC_BLANK);
    return statement;
}

static bool is_word(XmiSpan field, const char *word)
{
    return field.size == strlen(word) && xmi_ebcdic_has(field, 0, word);
}

/* `keyword` has its equals sign. */
static XmiSpan value_of(XmiSpan operands, const char *keyword)
{
    for (XmiCursor cursor = xmi_cursor(operands, 0); xmi_cursor_left(&cursor) > 0;) {
        XmiSpan operand = take_until(&cursor, EBCDIC_COMMA);
        if (xmi_ebcdic_has(operand, 0, keyword))
            return xmi_span_slice(operand, strlen(keyword), SIZE_MAX);
    }
    return (XmiSpan){0};
}

static XmiCardKind kind_of(Statement statement)
{
    static const struct {
        const char *operation;
        XmiCardKind kind;
    } kinds[] = {
        {"ADD", XMI_CARD_ADD},       {"REPL", XMI_CARD_ADD},      {"ALIAS", XMI_CARD_ALIAS},
        {"ENDUP", XMI_CARD_END},     {"CHANGE", XMI_CARD_CHANGE}, {"REPRO", XMI_CARD_CHANGE},
        {"NUMBER", XMI_CARD_DETAIL}, {"DELETE", XMI_CARD_DETAIL}, {"LABEL", XMI_CARD_DETAIL}};
    static const char *const keywords[] = {
        "NAME=", "MEMBER=", "SSI=",  "LIST=", "LEVEL=", "SOURCE=", "SEQFLD=",
        "NEW=",  "NEW1=",   "INCR=", "SEQ1=", "SEQ2=",  "INSERT="};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (is_word(statement.operation, kinds[i].operation))
            return kinds[i].kind;
    for (size_t i = 0; statement.label.size == 0 && i < G_N_ELEMENTS(keywords); i++)
        if (xmi_ebcdic_has(statement.operation, 0, keywords[i]))
            return XMI_CARD_CONTINUATION;
    return XMI_CARD_DATA;
}

XmiCard xmi_card_parse(XmiSpan card)
{
    if (xmi_span_number(card, 0, MARK_SIZE) != (XMI_EBCDIC_DOT << 8 | XMI_EBCDIC_SLASH))
        return (XmiCard){.kind = XMI_CARD_DATA};
    Statement statement = statement_of(card);
    XmiCardKind kind = kind_of(statement);
    XmiSpan operands = kind == XMI_CARD_CONTINUATION ? statement.operation : statement.operands;
    XmiSpan name = value_of(operands, "NAME=");
    return (XmiCard){kind, name.size > 0 ? name : value_of(operands, "MEMBER="),
                     value_of(operands, "SSI=")};
}

/* Columns count from 1. Clears *is_sound unless all of them hold digits. */
static unsigned number_in(XmiSpan card, size_t first, size_t last, bool *is_sound)
{
    unsigned number = 0;
    for (size_t column = first; column <= last; column++) {
        uint64_t digit = xmi_span_number(card, column - 1, 1);
        *is_sound &= digit >= XMI_EBCDIC_ZERO && digit <= XMI_EBCDIC_NINE;
        number = number * 10 + (unsigned)(digit & 0x0F);
    }
    return number;
}

/* yyddd */
static XmiCivilTime date_in(XmiSpan card, size_t first, bool *is_sound)
{
    XmiCivilTime date = {0};
    unsigned year = number_in(card, first, first + 1, is_sound);
    unsigned day = number_in(card, first + 2, first + 4, is_sound);
    *is_sound &= xmi_civil_from_ordinal(year + (year < FIRST_YEAR ? 2000 : 1900), day, &date);
    return date;
}

bool xmi_card_stats(XmiSpan card, XmiIspfStats *stats)
{
    bool is_sound = true, has_seconds = true;
    *stats = (XmiIspfStats){0};
    stats->version = (uint8_t)number_in(card, 22, 23, &is_sound);
    stats->level = (uint8_t)number_in(card, 24, 25, &is_sound);
    stats->created = date_in(card, 27, &is_sound);
    stats->modified = date_in(card, 33, &is_sound);
    stats->modified.hour = (uint8_t)number_in(card, 39, 40, &is_sound);
    stats->modified.minute = (uint8_t)number_in(card, 41, 42, &is_sound);
    stats->lines = number_in(card, 44, 48, &is_sound);
    stats->initial_lines = number_in(card, 50, 54, &is_sound);
    stats->modified_lines = number_in(card, 56, 60, &is_sound);
    memset(stats->user, XMI_EBCDIC_BLANK, sizeof stats->user);
    xmi_span_copy(xmi_span_slice(card, 62 - 1, sizeof stats->user), stats->user);
    unsigned second = number_in(card, 70, 71, &has_seconds);
    stats->modified.second = has_seconds && second < 60 ? (uint8_t)second : 0;
    return is_sound && xmi_civil_is_valid(stats->modified);
}

bool xmi_delimiter_matches(const XmiDelimiter *delimiter, XmiSpan card)
{
    return delimiter->is_in_data &&
           (xmi_span_has(card, 0, xmi_span(delimiter->characters, delimiter->size)) ||
            (delimiter->ends_at_jcl && xmi_ebcdic_has(card, 0, "//")));
}

/* Between apostrophes, an apostrophe or an ampersand is written twice. */
static void set_characters(XmiDelimiter *delimiter, XmiSpan value)
{
    bool is_quoted = xmi_span_number(value, 0, 1) == EBCDIC_QUOTE;
    XmiCursor cursor = xmi_cursor(value, is_quoted);
    delimiter->size = 0;
    while (xmi_cursor_left(&cursor) > is_quoted && delimiter->size < XMI_MAX_DELIMITER) {
        uint8_t byte = xmi_cursor_u8(&cursor);
        if (is_quoted && (byte == EBCDIC_QUOTE || byte == EBCDIC_AMPERSAND) &&
            xmi_span_number(value, cursor.at, 1) == byte)
            xmi_cursor_u8(&cursor);
        delimiter->characters[delimiter->size++] = byte;
    }
}

static void take_operands(XmiDelimiter *delimiter, XmiSpan operands)
{
    XmiDelimiter stated = {.is_in_data = true};
    set_characters(&stated, value_of(operands, "DLM="));
    if (stated.size >= MARK_SIZE)
        *delimiter = stated;
    delimiter->is_continued = xmi_span_trim(operands, EBCDIC_COMMA).size < operands.size;
}

void xmi_delimiter_follow(XmiDelimiter *delimiter, XmiSpan card)
{
    Statement statement = statement_of(card);
    bool is_jcl = xmi_ebcdic_has(card, 0, "//") && !xmi_ebcdic_has(card, MARK_SIZE, "*");
    if (is_jcl && delimiter->is_continued) {
        take_operands(delimiter, statement.operation);
        return;
    }
    if (xmi_delimiter_matches(delimiter, card))
        *delimiter = (XmiDelimiter){0};
    XmiCursor operands = xmi_cursor(statement.operands, 0);
    XmiSpan first = take_until(&operands, EBCDIC_COMMA);
    if (!is_jcl || delimiter->is_in_data || !is_word(statement.operation, "DD") ||
        !(is_word(first, "*") || is_word(first, "DATA")))
        return;
    *delimiter = (XmiDelimiter){.is_in_data = true,
                                .ends_at_jcl = is_word(first, "*"),
                                .size = MARK_SIZE,
                                .characters = {XMI_EBCDIC_SLASH, EBCDIC_STAR}};
    take_operands(delimiter, statement.operands);
}
