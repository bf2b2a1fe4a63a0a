#include "tree/inside.h"

#include "format/records/rendering.h"
#include "tree/nested.h"

static bool is_stream(const XmiBody *body)
{
    return body && body->clues.has_stream && (!body->format || body->format == &xmi_format_netdata);
}

static const XmiFormat *format_of_body(const XmiBody *body)
{
    if (body->format)
        return body->format;
    if (body->clues.has_xmi)
        return &xmi_format_netdata;
    g_autoptr(XmiSource) source = body->clues.has_stub ? xmi_body_source(body, false) : NULL;
    return source ? xmi_format_sniff(source) : NULL;
}

const XmiFormat *xmi_inside_format(const XmiTreeOptions *options, const XmiNode *file)
{
    if (file->role == XMI_ROLE_ALIAS)
        return NULL;
    const XmiBody *body = xmi_node_body(file);
    const XmiFormat *format = body ? format_of_body(body) : xmi_nested_format(file);
    if (is_stream(body) && (options->iebupdte || !format))
        return &xmi_format_iebupdte;
    if (options->iebupdte && file->role == XMI_ROLE_ENTRY && file->entry->source &&
        (!format || format == &xmi_format_netdata) && xmi_format_is_stream(file->entry->source))
        return &xmi_format_iebupdte;
    /* A download that was translated gets one too, so that it says what is wrong. */
    return xmi_format_is_archive(format) || (format == &xmi_format_translated && !body) ? format
                                                                                        : NULL;
}

char *xmi_inside_remark(const XmiTreeOptions *options, const XmiNode *file)
{
    if (xmi_node_type(file) != S_IFREG || xmi_node_has_own_content(file))
        return NULL;
    const XmiFormat *format = xmi_nested_format(file);
    if (format && format->is_unread)
        return g_strdup_printf("%s, which is not opened", format->title);
    return !options->iebupdte && is_stream(xmi_node_body(file))
               ? g_strdup("an IEBUPDTE stream, which -o iebupdte opens")
               : NULL;
}
