/* Finds code pages by their many names. */
#include "text/codepage.h"

#include "format/ebcdic.h"
#include "text/codepage_tables.h"

/* The pages that are not EBCDIC, and how their names may be spelt. */
static const struct {
    const char *name, *iconv_name, *spellings[8];
} ascii_pages[] = {
    {"iso8859-1",
     "ISO-8859-1",
     {"ISO8859-1", "ISO-8859-1", "ISO_8859-1", "ISO88591", "LATIN1", "LATIN-1", "819"}},
    {XMI_CODEPAGE_UTF8_NAME, "UTF-8", {"UTF-8", "UTF8", "1208"}},
};

/* A page that has a number is known by it, in at least three digits. */
static char *canonical_name(const char *name)
{
    static const char *const prefixes[] = {"CCSID", "CSIBM", "IBM", "CP", ""};
    g_autofree char *upper = g_ascii_strup(name, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        guint64 number;
        if (!g_str_has_prefix(upper, prefixes[i]))
            continue;
        const char *digits = upper + strlen(prefixes[i]);
        if (g_ascii_string_to_unsigned(digits + strspn(digits, "-_ "), 10, 1, UINT16_MAX, &number,
                                       NULL))
            return g_strdup_printf("%03u", (unsigned)number);
    }
    return g_steal_pointer(&upper);
}

/* A page is built once. `iconv_name` is NULL for an EBCDIC one. */
static const XmiCodepage *page_named(const char *name, const char *iconv_name, bool *is_known)
{
    static const char *const prefixes[] = {"IBM", "CP", ""};
    static GMutex lock;
    static GHashTable *pages;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    if (!pages)
        pages = g_hash_table_new(g_str_hash, g_str_equal);
    XmiCodepage *page = g_hash_table_lookup(pages, name);
    if (!page && iconv_name)
        page = xmi_codepage_build(iconv_name, name, false, is_known);
    /* To iconv, an empty name is the locale's, and a slash starts its options. */
    for (size_t i = 0; !page && *name && !strchr(name, '/') && i < G_N_ELEMENTS(prefixes); i++) {
        g_autofree char *prefixed = g_strconcat(prefixes[i], name, NULL);
        page = xmi_codepage_build(prefixed, name, true, is_known);
    }
    if (!page && g_str_equal(name, "037"))
        page = xmi_codepage_build("IBM1047", name, true, is_known);
    if (page)
        g_hash_table_insert(pages, page->name, page);
    return page;
}

const XmiCodepage *xmi_codepage_find(const char *spelling, GError **error)
{
    g_autofree char *canonical = canonical_name(spelling);
    const char *name = canonical, *iconv_name = NULL;
    bool is_known = false;
    if (!xmi_ebcdic_check(error))
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(ascii_pages); i++) {
        if (g_strv_contains(ascii_pages[i].spellings, canonical)) {
            name = ascii_pages[i].name;
            iconv_name = ascii_pages[i].iconv_name;
        }
    }
    const XmiCodepage *page = page_named(name, iconv_name, &is_known);
    if (!page)
        xmi_fail(error, XMI_ERROR_INVALID,
                 "code page '%s' is %s; some EBCDIC ones are 037, 273, 277, 278, 280, 284, 285, "
                 "297, 500, 1047, 1140 to 1149, 930 and 939 (iconv -l lists those at hand), and "
                 "the only others are iso8859-1 and utf-8",
                 spelling, is_known ? "not EBCDIC" : "unknown");
    return page;
}

static const XmiCodepage *standard_page(const XmiCodepage *_Atomic *kept, const char *name,
                                        const char *iconv_name)
{
    bool is_known = false;
    if (!*kept)
        *kept = page_named(name, iconv_name, &is_known);
    g_assert(*kept != NULL);
    return *kept;
}

const XmiCodepage *xmi_codepage_1047(void)
{
    static const XmiCodepage *_Atomic page;
    return standard_page(&page, "1047", NULL);
}

const XmiCodepage *xmi_codepage_037(void)
{
    static const XmiCodepage *_Atomic page;
    return standard_page(&page, "037", NULL);
}

const XmiCodepage *xmi_codepage_latin1(void)
{
    static const XmiCodepage *_Atomic page;
    return standard_page(&page, XMI_CODEPAGE_LATIN1_NAME, "ISO-8859-1");
}
