/* The settings after -o. */
#include "cli/options.h"

#include <stddef.h>

#include "text/line_reader.h"

typedef enum {
    SWITCH,
    TEXT,
    DECIMAL,
    SIZE,
    UMASK,
    VIEW,
    CODEPAGE,
    ENCODING,
    RECFM,
    ADDRESS,
    TARGET,
    COW
} Kind;

#define AT(field) offsetof(XmiOptions, field)

static const struct {
    const char *name;
    Kind kind;
    size_t offset;
} settings[] = {
    {"view", VIEW, AT(tree.view)},
    {"codepage", CODEPAGE, AT(tree.text.page)},
    {"unnum", SWITCH, AT(tree.text.unnum)},
    {"suffixes", SWITCH, AT(tree.suffixes)},
    {"nonested", SWITCH, AT(tree.nonested)},
    {"iebupdte", SWITCH, AT(tree.iebupdte)},
    {"salvage", SWITCH, AT(tree.salvage)},
    {"rebase", SWITCH, AT(rebase)},
    {"cow", COW, AT(cow_path)},
    {"encoding", ENCODING, AT(tree.encoding)},
    {"target", TARGET, AT(tree.target)},
    {"force", SWITCH, AT(force)},
    {"manifest", SWITCH, AT(manifest)},
    {"noxattr", SWITCH, AT(noxattr)},
    {"ro", SWITCH, AT(is_read_only)},
    {"uid", DECIMAL, AT(mount.uid)},
    {"gid", DECIMAL, AT(mount.gid)},
    {"umask", UMASK, AT(tree.umask)},
    {"dsname", TEXT, AT(create.dsname)},
    {"recfm", RECFM, AT(create.dcb.recfm)},
    {"lrecl", SIZE, AT(create.dcb.lrecl)},
    {"blksize", SIZE, AT(create.dcb.blksize)},
    {"message", TEXT, AT(create.message)},
    {"from", ADDRESS, AT(create.from)},
    {"to", ADDRESS, AT(create.to)},
};

static const char *const for_fuse[] = {
    "allow_other", "allow_root",  "auto_unmount", "default_permissions",
    "suid",        "nosuid",      "dev",          "nodev",
    "exec",        "noexec",      "sync",         "async",
    "dirsync",     "noatime",     "fsname=*",     "subtype=*",
    "context=*",   "fscontext=*", "defcontext=*", "rootcontext=*",
    NULL};

/* mount(8) passes on what is meant for itself or for systemd, and adds "rw" unasked. */
static const char *const without_effect[] = {
    "rw",         "defaults",  "auto",     "noauto",       "user",       "user=*",
    "nouser",     "users",     "owner",    "group",        "nofail",     "_netdev",
    "x-*",        "comment=*", "atime",    "relatime",     "norelatime", "strictatime",
    "nodiratime", "lazytime",  "nonempty", "kernel_cache", NULL};

static bool is_among(const char *const *patterns, const char *option)
{
    while (*patterns && !g_pattern_match_simple(*patterns, option))
        patterns++;
    return *patterns != NULL;
}

static bool parse_number(const char *value, unsigned base, unsigned least, unsigned most,
                         uint32_t *target)
{
    guint64 number;
    if (!g_ascii_string_to_unsigned(value, base, least, most, &number, NULL))
        return false;
    *target = (uint32_t)number;
    return true;
}

/* Returns what the value should have been, or NULL. */
static const char *parse_value(Kind kind, const char *value, void *target)
{
    g_autofree char *node = NULL;
    g_autofree char *user = NULL;
    switch (kind) {
    case DECIMAL:
        return parse_number(value, 10, 0, UINT32_MAX - 1, target) ? NULL : "a number";
    case SIZE:
        return parse_number(value, 10, 1, XMI_MAX_BLKSIZE, target) ? NULL
                                                                   : "a number from 1 to 32760";
    case UMASK:
        return parse_number(value, 8, 0, ACCESSPERMS, target) ? NULL : "an octal number up to 777";
    case VIEW:
        return xmi_view_parse(value, target) ? NULL : "auto, text, binary or rdw";
    case TARGET:
        return xmi_target_parse(value, target) ? NULL : "zos or mvs38";
    case RECFM:
        return xmi_recfm_parse(value, target) &&
                       (*(uint8_t *)target & XMI_RECFM_KIND) != XMI_RECFM_U
                   ? NULL
                   : "F, FB, V or VB, with A or M after it if wanted";
    case ENCODING:
        *(const char **)target = value;
        return xmi_line_reader_knows(value)
                   ? NULL
                   : "one that iconv -l lists, such as ISO-8859-1 or CP1252";
    case ADDRESS:
        *(const char **)target = value;
        return xmi_create_parse_address(value, &node, &user)
                   ? NULL
                   : "NODE.USER, each 1 to 8 of A-Z, 0-9, @, # and $";
    default:
        *(const char **)target = value;
        return NULL;
    }
}

static bool apply_setting(XmiOptions *options, size_t index, const char *value, GError **error)
{
    const char *name = settings[index].name;
    Kind kind = settings[index].kind;
    void *target = (char *)options + settings[index].offset;
    options->cow |= kind == COW;
    if (kind == SWITCH && value)
        return xmi_fail(error, XMI_ERROR_INVALID, "option '%s' takes no value", name);
    if (kind == SWITCH)
        *(bool *)target = true;
    if (!value && (kind == SWITCH || kind == COW))
        return true;
    if (!value || *value == '\0')
        return xmi_fail(error, XMI_ERROR_INVALID, "option '%s' needs a value", name);
    if (kind == CODEPAGE) {
        bool is_auto = g_ascii_strcasecmp(value, "auto") == 0;
        options->tree.text.page = is_auto ? NULL : xmi_codepage_find(value, error);
        return is_auto || options->tree.text.page;
    }
    const char *wanted = parse_value(kind, value, target);
    return !wanted || xmi_fail(error, XMI_ERROR_INVALID,
                               "option '%s' cannot be '%s': it must be %s", name, value, wanted);
}

const char *xmi_options_suggest(XmiSuggestion *suggestion)
{
    const char *before = suggestion->word;
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        xmi_suggestion_offer(suggestion, settings[i].name);
    for (const char *const *name = for_fuse; *name; name++)
        if (!strchr(*name, '*'))
            xmi_suggestion_offer(suggestion, *name);
    return suggestion->word == before ? NULL : suggestion->word;
}

bool xmi_options_needs_value(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        if (g_str_equal(settings[i].name, name))
            return settings[i].kind != SWITCH && settings[i].kind != COW;
    return false;
}

static bool refuse_unknown(const char *given, GError **error)
{
    g_autofree char *name = g_strndup(given, strcspn(given, "="));
    const char *meant = xmi_options_suggest(&(XmiSuggestion){.typed = name});
    if (!meant)
        return xmi_fail(error, XMI_ERROR_INVALID, "unknown option '%s'", given);
    return xmi_fail(error, XMI_ERROR_INVALID, "unknown option '%s'; did you mean '%s%s'?", given,
                    meant, given + strlen(name));
}

static bool apply_one(XmiOptions *options, const char *given, GError **error)
{
    char *option = g_string_chunk_insert(options->strings, given);
    size_t name_size = strcspn(option, "=");
    for (size_t i = 0; i < name_size; i++)
        option[i] = g_ascii_tolower(option[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++)
        if (xmi_span_equal(xmi_span(option, name_size), xmi_span_of_text(settings[i].name)))
            return apply_setting(options, i, option[name_size] ? option + name_size + 1 : NULL,
                                 error);
    if (is_among(for_fuse, option))
        g_ptr_array_add(options->mount.options, option);
    else if (g_str_equal(option, "debug"))
        options->mount.is_debugged = options->is_foreground = true;
    else if (*option != '\0' && !is_among(without_effect, option))
        return refuse_unknown(given, error);
    return true;
}

bool xmi_options_apply(XmiOptions *options, const char *list, GError **error)
{
    g_autoptr(GString) option = g_string_new(NULL);
    for (;; list++) {
        if (*list != ',' && *list != '\0') {
            list += *list == '\\' && (list[1] == ',' || list[1] == '\\');
            g_string_append_c(option, *list);
            continue;
        }
        if (!apply_one(options, option->str, error))
            return false;
        if (*list == '\0')
            return true;
        g_string_truncate(option, 0);
    }
}
