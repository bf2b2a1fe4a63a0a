#include "format/header.h"

#include <inttypes.h>

static void clear_fact(void *element)
{
    XmiFact *fact = element;
    g_free(fact->name);
    g_bytes_unref(fact->value);
}

XmiHeader *xmi_header_new(const char *title, XmiSpan raw)
{
    XmiHeader *header = g_new(XmiHeader, 1);
    header->title = g_strdup(title);
    header->raw = g_bytes_new(raw.data, raw.size);
    header->facts = g_array_new(false, false, sizeof(XmiFact));
    g_array_set_clear_func(header->facts, clear_fact);
    return header;
}

static void add_fact(XmiHeader *header, const char *name, XmiFactType type, XmiSpan value)
{
    XmiFact fact = {g_strdup(name), type, g_bytes_new(value.data, value.size)};
    g_array_append_val(header->facts, fact);
}

void xmi_header_add_number(XmiHeader *header, const char *name, uint64_t number)
{
    g_autofree char *text = g_strdup_printf("%" PRIu64, number);
    add_fact(header, name, XMI_FACT_NUMBER, xmi_span_of_text(text));
}

void xmi_header_add_text(XmiHeader *header, const char *name, const char *text)
{
    add_fact(header, name, XMI_FACT_TEXT, xmi_span_of_text(text));
}

void xmi_header_add_ebcdic(XmiHeader *header, const char *name, XmiSpan text)
{
    add_fact(header, name, XMI_FACT_EBCDIC, text);
}

void xmi_header_free(XmiHeader *header)
{
    if (!header)
        return;
    g_free(header->title);
    g_bytes_unref(header->raw);
    g_array_unref(header->facts);
    g_free(header);
}

GPtrArray *xmi_headers_new(void)
{
    return g_ptr_array_new_with_free_func((GDestroyNotify)xmi_header_free);
}

char *xmi_hex(XmiSpan bytes)
{
    static const char digits[] = "0123456789ABCDEF";
    char *text = g_malloc0(2 * bytes.size + 1);
    for (size_t i = 0; i < bytes.size; i++) {
        text[2 * i] = digits[bytes.data[i] >> 4];
        text[2 * i + 1] = digits[bytes.data[i] & 0x0F];
    }
    return text;
}
