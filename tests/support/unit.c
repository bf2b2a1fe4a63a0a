#include "support/unit.h"

#include "format/ebcdic.h"
#include "format/records/rendering.h"

int release_after_test(void **state G_GNUC_UNUSED)
{
    release_built();
    return 0;
}

void assert_bytes_equal(const Bytes *actual, const Bytes *expected)
{
    assert_int_equal(actual->len, expected->len);
    if (memcmp(actual->data, expected->data, actual->len) != 0)
        assert_memory_equal(actual->data, expected->data, actual->len);
}

void assert_contains(const char *text, const char *part)
{
    if (!text || !strstr(text, part))
        fail_msg("no '%s' in '%s'", part, text ? text : "nothing");
}

void assert_error(const GError *error, XmiErrorCode code, const char *part)
{
    assert_contains(error ? error->message : NULL, part);
    assert_true(g_error_matches(error, XMI_ERROR, (int)code));
}

XmiSource *source_of(const Bytes *bytes)
{
    g_autoptr(GBytes) copy = g_bytes_new(bytes->data, bytes->len);
    return xmi_source_new_bytes(copy);
}

Opened *open_source(XmiSource *source)
{
    Opened *opened = g_new0(Opened, 1);
    opened->source = source;
    opened->archive = xmi_archive_open(source, 0, &opened->error);
    assert_true(!opened->archive != !opened->error);
    return opened;
}

Opened *open_bytes(const Bytes *bytes)
{
    return open_source(source_of(bytes));
}

Opened *open_sound(const Bytes *bytes)
{
    Opened *opened = open_bytes(bytes);
    if (opened->error)
        fail_msg("refused: %s", opened->error->message);
    if (opened->archive->damage_count > 0)
        fail_msg("damaged: %s", xmi_archive_describe_damage(opened->archive, 0));
    return opened;
}

void opened_free(Opened *opened)
{
    xmi_archive_free(opened->archive);
    xmi_source_free(opened->source);
    g_clear_error(&opened->error);
    g_free(opened);
}

const XmiDataSet *data_set_at(const Opened *opened, size_t index)
{
    assert_true(index < opened->archive->data_sets->len);
    return opened->archive->data_sets->pdata[index];
}

static const XmiMember *member_with(const XmiDataSet *data_set, XmiSpan name)
{
    const GArray *members = data_set->library->members;
    for (guint i = 0; i < members->len; i++)
        if (xmi_span_equal(xmi_member_name(&g_array_index(members, XmiMember, i)), name))
            return &g_array_index(members, XmiMember, i);
    g_error("there is no member %s", xmi_ebcdic_decode(name));
}

const XmiMember *member_named(const XmiDataSet *data_set, const char *name)
{
    return member_with(data_set, xmi_span_of(ebcdic(name)));
}

const char *fact_named(const GPtrArray *headers, const char *name)
{
    for (guint i = 0; i < headers->len; i++) {
        const GArray *facts = ((const XmiHeader *)headers->pdata[i])->facts;
        for (guint k = 0; k < facts->len; k++) {
            const XmiFact *fact = &g_array_index(facts, XmiFact, k);
            XmiSpan value = xmi_span_of_bytes(fact->value);
            if (!g_str_equal(fact->name, name))
                continue;
            if (fact->type != XMI_FACT_EBCDIC)
                return format_text("%.*s", (int)value.size, value.size ? (char *)value.data : "");
            g_autofree char *text = xmi_ebcdic_decode(value);
            return format_text("%s", text);
        }
    }
    return NULL;
}

static Bytes *rendered(const XmiRendering *rendering, const XmiBody *body)
{
    Bytes *bytes = new_bytes();
    pad_to(bytes, xmi_rendering_size(rendering, body), 0);
    assert_true(xmi_rendering_read(rendering, body, 0, bytes->data, bytes->len, NULL));
    return bytes;
}

void assert_records(const XmiBody *body, const Records *records)
{
    assert_non_null(body);
    assert_bytes_equal(rendered(&xmi_rendering_binary, body), joined(records));
    assert_bytes_equal(rendered(&xmi_rendering_rdw, body), joined_with_rdws(records));
}

void assert_holds(const XmiDataSet *data_set, const DataSet *model)
{
    if (!model->members) {
        assert_records(data_set->body, model->records);
        return;
    }
    assert_non_null(data_set->library);
    assert_int_equal(data_set->library->members->len, model->members->len);
    for (guint i = 0; i < model->members->len; i++) {
        const Member *wanted = model->members->pdata[i];
        const XmiMember *member =
            member_with(data_set, xmi_span_trim(xmi_span_of(wanted->name), BLANK));
        assert_int_equal(member->is_alias, wanted->is_alias);
        assert_records(member->body, wanted->records);
    }
}

Bytes *text_of(const XmiBody *body, XmiTextOptions options)
{
    const XmiTextIndex *index = xmi_text_index(body, &options, NULL);
    assert_non_null(index);
    Bytes *text = new_bytes();
    pad_to(text, xmi_text_index_size(index, body), 0);
    assert_true(xmi_text_index_read(index, body, 0, text->data, text->len, NULL));
    return text;
}
