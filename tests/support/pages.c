#include "support/pages.h"

#include <stdbool.h>
#include <string.h>

static GPtrArray *all_names, *distinct_names;

static char *decoded(const char *name, const char *bytes, size_t size)
{
    return g_convert(bytes, (gssize)size, "UTF-8", name, NULL, NULL, NULL);
}

/* What each byte and a few double-byte codes stand for. */
static char *fingerprint(const char *name)
{
    GString *all = g_string_new(NULL);
    for (unsigned byte = 1; byte <= 0xFF; byte++) {
        const char shifted[] = {0x0E, (char)byte, (char)byte, 0x0F};
        g_autofree char *single = decoded(name, shifted + 1, 1);
        g_autofree char *pair = decoded(name, shifted, sizeof shifted);
        g_string_append_printf(all, "%s,%s,", single ? single : "", pair ? pair : "");
    }
    return g_string_free(all, false);
}

static void find_names(void)
{
    g_autofree char *list = NULL;
    if (all_names)
        return;
    if (!g_spawn_command_line_sync("iconv -l", &list, NULL, NULL, NULL))
        g_error("cannot run iconv");
    g_auto(GStrv) names = g_strsplit_set(list, "/ \n", -1);
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    all_names = g_ptr_array_new();
    distinct_names = g_ptr_array_new();
    for (char **name = names; *name; name++) {
        g_autofree char *text = **name ? decoded(*name, "\x40\xF0\xF9", 3) : NULL;
        if (g_strcmp0(text, " 09") != 0)
            continue;
        char *kept = g_strdup(*name);
        g_ptr_array_add(all_names, kept);
        if (g_hash_table_add(seen, fingerprint(kept)))
            g_ptr_array_add(distinct_names, kept);
    }
}

const GPtrArray *ebcdic_names(void)
{
    find_names();
    return all_names;
}

const GPtrArray *distinct_ebcdic_names(void)
{
    find_names();
    return distinct_names;
}
