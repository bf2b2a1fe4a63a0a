#include "pack/gitattributes.h"

#include <fnmatch.h>
#include <stdio.h>

#include "pack/settings_file.h"

#define FIRST_LINE "# xmifs: --extract rewrites the lines from here"
#define LAST_LINE "# xmifs: to here"
#define WILDCARDS "*?[\\"

typedef struct {
    guint order;
    char *words[]; /* the pattern, its attributes, and NULL */
} Rule;

/* A repository may have a rule for each of thousands of files. */
struct XmiGitattributes {
    GPtrArray *rules, *patterns;
    GHashTable *by_path; /* lists of the rules that name one file */
    GStringChunk *words;
};

void xmi_gitattributes_mark_binary(GString *rules, const char *file)
{
    g_string_append_c(rules, '/');
    for (; *file; file++) {
        if (strchr(WILDCARDS, *file))
            g_string_append_c(rules, '\\');
        g_string_append_c(rules, g_ascii_isspace(*file) ? '?' : *file);
    }
    g_string_append(rules, " binary\n");
}

char *xmi_gitattributes_with(const char *folder, const char *rules)
{
    g_autofree char *path = g_build_filename(folder, XMI_GITATTRIBUTES_NAME, NULL);
    g_autofree char *old = NULL;
    if (g_file_test(path, G_FILE_TEST_IS_REGULAR))
        g_file_get_contents(path, &old, NULL, NULL);
    GString *text = g_string_new(old);
    const char *start = strstr(text->str, FIRST_LINE);
    const char *end = start ? strstr(start, LAST_LINE) : NULL;
    if (end)
        g_string_truncate(text, (gsize)(start - text->str));
    else if (text->len > 0 && !g_str_has_suffix(text->str, "\n"))
        g_string_append_c(text, '\n');
    const char *rest = end ? old + (end - text->str) + strlen(LAST_LINE) : "\n";
    g_string_append_printf(text, FIRST_LINE "\n%s" LAST_LINE "%s", rules, rest);
    return g_string_free(text, false);
}

static bool take_rule(char **words, void *context, GError **error G_GNUC_UNUSED)
{
    XmiGitattributes *self = context;
    if (words[0][0] == '#')
        return true;
    Rule *rule = g_malloc0(sizeof *rule + (g_strv_length(words) + 1) * sizeof *rule->words);
    rule->order = self->rules->len;
    for (size_t i = 0; words[i]; i++)
        rule->words[i] = g_string_chunk_insert_const(self->words, words[i]);
    g_ptr_array_add(self->rules, rule);
    char *path = rule->words[0] + (rule->words[0][0] == '/');
    GPtrArray *list = strpbrk(path, WILDCARDS) || !strchr(path, '/')
                          ? self->patterns
                          : g_hash_table_lookup(self->by_path, path);
    if (!list)
        g_hash_table_insert(self->by_path, path, list = g_ptr_array_new());
    g_ptr_array_add(list, rule);
    return true;
}

XmiGitattributes *xmi_gitattributes_load(const char *folder, XmiReport *report)
{
    g_autofree char *path = g_build_filename(folder, XMI_GITATTRIBUTES_NAME, NULL);
    XmiGitattributes *self = g_new(XmiGitattributes, 1);
    *self = (XmiGitattributes){
        g_ptr_array_new_with_free_func(g_free), g_ptr_array_new(),
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_ptr_array_unref),
        g_string_chunk_new(BUFSIZ)};
    xmi_settings_file_read(path, take_rule, self, report);
    return self;
}

void xmi_gitattributes_free(XmiGitattributes *self)
{
    g_hash_table_unref(self->by_path);
    g_ptr_array_unref(self->patterns);
    g_ptr_array_unref(self->rules);
    g_string_chunk_free(self->words);
    g_free(self);
}

static bool matches(const char *pattern, const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!strchr(pattern, '/'))
        return fnmatch(pattern, slash ? slash + 1 : path, 0) == 0;
    return fnmatch(pattern + (*pattern == '/'), path, FNM_PATHNAME) == 0;
}

/* False if the rule says nothing of it. */
static bool find_value(const Rule *rule, const char *name, const char **value)
{
    for (char *const *word = rule->words + 1; *word; word++) {
        bool is_unset = **word == '-' || **word == '!';
        const char *rest =
            g_str_has_prefix(*word + is_unset, name) ? *word + is_unset + strlen(name) : NULL;
        if (rest && (*rest == '\0' || *rest == '=')) {
            *value = is_unset ? NULL : rest + (*rest == '=');
            return true;
        }
    }
    return false;
}

/* The last rule that speaks of it wins. */
const char *xmi_gitattributes_get(const XmiGitattributes *self, const char *path, const char *name)
{
    const GPtrArray *lists[] = {self->patterns, g_hash_table_lookup(self->by_path, path)};
    const char *value = NULL;
    guint order = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        for (guint j = 0; lists[i] && j < lists[i]->len; j++) {
            const Rule *rule = lists[i]->pdata[j];
            if (rule->order >= order && matches(rule->words[0], path) &&
                find_value(rule, name, &value))
                order = rule->order;
        }
    }
    return value;
}
