#include "pack/settings_file.h"

#include "text/text_or_binary.h"

#define BLANKS " \t\r\x1A"

/* Not by the line reader, whose lines are only as long as a record's can be. */
static char *read_text(const char *path, GError **error)
{
    g_autofree char *bytes = NULL;
    gsize size;
    if (!g_file_get_contents(path, &bytes, &size, error))
        return NULL;
    const XmiByteOrderMark *mark = xmi_byte_order_mark(xmi_span(bytes, size));
    const char *start = bytes + (mark ? mark->size : 0);
    size -= (size_t)(start - bytes);
    g_autofree char *text = mark && mark->encoding ? g_convert(start, (gssize)size, "UTF-8",
                                                               mark->encoding, NULL, &size, error)
                                                   : g_strndup(start, size);
    if (text && strlen(text) < size) {
        xmi_fail(error, XMI_ERROR_INVALID, "has a NUL byte, so it is not text");
        return NULL;
    }
    return g_steal_pointer(&text);
}

static GPtrArray *split(char *line)
{
    GPtrArray *words = g_ptr_array_new();
    char *rest;
    for (char *word = strtok_r(line, BLANKS, &rest); word; word = strtok_r(NULL, BLANKS, &rest))
        g_ptr_array_add(words, word);
    g_ptr_array_add(words, NULL);
    return words;
}

bool xmi_settings_file_read(const char *path, XmiWordsFunc take, void *context, XmiReport *report)
{
    size_t problems = report->problem_count;
    GError *failure = NULL;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return false;
    g_autofree char *text = read_text(path, &failure);
    if (!text)
        xmi_report_error(report, path, &failure);
    uint64_t number = 1;
    for (char *rest = text; rest; number++) {
        g_autoptr(GPtrArray) words = split(strsep(&rest, "\n"));
        if (!words->pdata[0] || take((char **)words->pdata, context, &failure))
            continue;
        xmi_report(report, XMI_REMARK_PROBLEM, path, number, "%s", failure->message);
        if (g_error_matches(failure, XMI_ERROR, XMI_ERROR_FOREIGN))
            rest = NULL;
        g_clear_error(&failure);
    }
    return report->problem_count == problems;
}
