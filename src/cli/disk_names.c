#include "cli/disk_names.h"

#include <fcntl.h>
#include <unistd.h>

#include "cli/paths.h"
#include "io/fd.h"
#include "text/translate.h"

enum {
    LONGEST_STEM = 240 /* leaves room for a character and ~N */
};

/* Whether a file that is made with one ending is found by another. */
static bool probe(int folder, const char *made_ending, const char *sought_ending)
{
    struct stat status;
    g_autofree char *stem = g_strdup_printf(".xmifs-%08x", g_random_int());
    g_autofree char *made = g_strconcat(stem, made_ending, NULL);
    g_autofree char *sought = g_strconcat(stem, sought_ending, NULL);
    XmiFd fd = openat(folder, made, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (fd < 0)
        return false;
    xmi_fd_close(&fd);
    bool is_found = fstatat(folder, sought, &status, AT_SYMLINK_NOFOLLOW) == 0;
    unlinkat(folder, made, 0);
    return is_found;
}

bool xmi_disk_is_like_fat(int folder)
{
    return !probe(folder, "?", "?");
}

/* The size of the character at `at` if FAT and Windows take it, else 0. */
static size_t portable_size(const char *at)
{
    if (*at & 0x80)
        return g_unichar_validate(g_utf8_get_char_validated(at, -1))
                   ? (size_t)(g_utf8_next_char(at) - at)
                   : 0;
    return *at >= ' ' && !strchr("\"*:<>?\\|", *at) && !(at[1] == '\0' && strchr(". ", *at));
}

static bool is_portable(const char *name)
{
    while (*name && portable_size(name) > 0)
        name += portable_size(name);
    return *name == '\0';
}

/* As elsewhere in the tree, XX in a mainframe's name is EBCDIC. */
static unsigned code_of(const XmiTree *tree, const XmiNode *node, uint8_t byte)
{
    unsigned code;
    return node->role != XMI_ROLE_ENTRY && byte < 0x80 &&
                   xmi_translate_find(xmi_tree_name_page(tree), byte, 0, &code)
               ? code
               : byte;
}

static char *make_portable(const XmiTree *tree, const XmiNode *node)
{
    GString *name = g_string_new(NULL);
    for (const char *at = xmi_node_name(node); *at && name->len < LONGEST_STEM;) {
        size_t size = portable_size(at);
        if (size > 0)
            g_string_append_len(name, at, (gssize)size);
        else
            g_string_append_printf(name, "%%%02X", code_of(tree, node, (uint8_t)*at));
        at += MAX(size, 1);
    }
    return g_string_free(name, false);
}

static void escape_names(const XmiTree *tree, const GPtrArray *nodes, int fd, GHashTable *names)
{
    for (guint i = 0; i < nodes->len; i++) {
        XmiNode *node = nodes->pdata[i];
        if (is_portable(xmi_node_name(node)))
            continue;
        if (g_hash_table_size(names) == 0 && !xmi_disk_is_like_fat(fd))
            return;
        g_hash_table_insert(names, node, make_portable(tree, node));
    }
}

static bool is_in_capitals(const char *name)
{
    return g_str_is_ascii(name) && !strpbrk(name, G_CSET_a_2_z);
}

/* A name in capitals is the one that a mainframe means, so those choose first. */
static bool chooses_first(GHashTable *names, const XmiNode *node)
{
    return is_in_capitals(xmi_node_name(node)) && !g_hash_table_contains(names, node);
}

/* Enters each name in `taken`, and returns the nodes that found theirs there. */
static GPtrArray *find_clashes(const GPtrArray *nodes, GHashTable *names, GHashTable *taken)
{
    GPtrArray *clashes = g_ptr_array_new();
    for (unsigned turn = 0; turn < 2; turn++)
        for (guint i = 0; i < nodes->len; i++) {
            XmiNode *node = nodes->pdata[i];
            if (chooses_first(names, node) == (turn == 0) &&
                !g_hash_table_insert(taken, xmi_path_fold(xmi_disk_name(names, node)), NULL))
                g_ptr_array_add(clashes, node);
        }
    return clashes;
}

/* The value of a name in `taken` is the last number that was put after it. */
static char *number_name(GHashTable *taken, const char *name)
{
    size_t size = MIN(strlen(name), LONGEST_STEM);
    while (size > 0 && (name[size] & 0xC0) == 0x80)
        size--;
    unsigned number;
    char *key = xmi_path_fold(name);
    char *numbered = NULL;
    for (number = MAX(GPOINTER_TO_UINT(g_hash_table_lookup(taken, key)), 1); !numbered;) {
        numbered = g_strdup_printf("%.*s~%u", (int)size, name, ++number);
        if (!g_hash_table_insert(taken, xmi_path_fold(numbered), NULL))
            g_clear_pointer(&numbered, g_free);
    }
    g_hash_table_insert(taken, key, GUINT_TO_POINTER(number));
    return numbered;
}

GHashTable *xmi_disk_names(const XmiTree *tree, const GPtrArray *nodes, int fd)
{
    GHashTable *names = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    escape_names(tree, nodes, fd, names);
    guint plain = 0;
    while (plain < nodes->len && chooses_first(names, nodes->pdata[plain]))
        plain++;
    if (plain == nodes->len)
        return names;
    g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) clashes = find_clashes(nodes, names, taken);
    if (clashes->len == 0 || (g_hash_table_size(names) == 0 && !probe(fd, "a", "A")))
        return names;
    for (guint i = 0; i < clashes->len; i++)
        g_hash_table_insert(names, clashes->pdata[i],
                            number_name(taken, xmi_disk_name(names, clashes->pdata[i])));
    return names;
}
