/* Very large archives, and small ones that pretend to be. Cost is counted in bytes, not in time. */
#include "format/records/rendering.h"
#include "support/unit.h"

enum {
    MIB = 1 << 20,
    BLOCK_SIZE = 32000
};

/* A head, `count` copies of a block that each start with their own number, and a tail. */
typedef struct {
    XmiSource source;
    XmiBudget budget;
    const Bytes *head, *block, *tail;
    uint64_t count;
    size_t number_at;
    _Atomic uint64_t bytes_read;
} Repeated;

static XmiSpan repeated_at(const Repeated *self, uint64_t offset, uint8_t number[8])
{
    if (offset < self->head->len)
        return xmi_span_slice(xmi_span_of(self->head), offset, SIZE_MAX);
    offset -= self->head->len;
    if (offset >= self->count * self->block->len)
        return xmi_span_slice(xmi_span_of(self->tail), offset - self->count * self->block->len,
                              SIZE_MAX);
    size_t within = offset % self->block->len;
    if (within < self->number_at)
        return xmi_span_slice(xmi_span_of(self->block), within, self->number_at - within);
    if (within >= self->number_at + 8)
        return xmi_span_slice(xmi_span_of(self->block), within, SIZE_MAX);
    xmi_put_number(number, 8, offset / self->block->len);
    return xmi_span_slice(xmi_span(number, 8), within - self->number_at, SIZE_MAX);
}

static bool repeated_read(XmiSource *source, uint64_t offset, void *buffer, size_t size,
                          GError **error G_GNUC_UNUSED)
{
    Repeated *self = (Repeated *)source;
    XmiSlice slice = {0, buffer, size};
    uint8_t number[8];
    self->bytes_read += size;
    while (slice.left > 0)
        xmi_slice_put(&slice, repeated_at(self, offset + size - slice.left, number));
    return true;
}

/* An XMI file of two data sets: `count` numbered records, and then small_pds(). */
static Repeated *long_archive(uint64_t count)
{
    static const XmiSourceClass class = {repeated_read, NULL};
    Dcb dcb = {RECFM_F, BLOCK_SIZE, BLOCK_SIZE};
    DataSet *file = new_text_file("LONG", dcb, "00000000\n");
    const Bytes *archive = xmi_of(file, small_pds(FB80));
    Bytes *block = new_bytes();
    put_segments(block, file->records->pdata[0], false);
    size_t at = offset_of(archive, block);

    Repeated *self = g_new0(Repeated, 1);
    self->head = bytes_of(archive->data, at);
    self->block = block;
    self->tail = spliced(archive, 0, at + block->len, NULL);
    self->count = count;
    self->number_at = 2;
    self->source =
        (XmiSource){&class, self->head->len + count * block->len + self->tail->len, &self->budget};
    xmi_budget_init(&self->budget, self->source.size);
    return self;
}

static uint64_t number_at(const XmiRendering *rendering, const XmiBody *body, uint64_t offset)
{
    uint8_t bytes[8];
    assert_true(xmi_rendering_read(rendering, body, offset, bytes, sizeof bytes, NULL));
    return xmi_span_number(xmi_span(bytes, sizeof bytes), 0, sizeof bytes);
}

TEST(offsets_past_4_gb_are_read_at_the_cost_of_a_few_blocks)
{
    const uint64_t count = 135000;
    Repeated *source = long_archive(count);
    g_autoptr(Opened) opened = open_source(&source->source);
    assert_int_equal(opened->archive->damage_count, 0);
    assert_holds(data_set_at(opened, 1), small_pds(FB80));

    const XmiBody *body = data_set_at(opened, 0)->body;
    assert_true(count * BLOCK_SIZE > UINT32_MAX);
    assert_int_equal(xmi_rendering_size(&xmi_rendering_binary, body), count * BLOCK_SIZE);
    for (uint64_t record = count - 1; record < count; record -= 499) {
        source->bytes_read = 0;
        assert_int_equal(number_at(&xmi_rendering_binary, body, record * BLOCK_SIZE), record);
        assert_int_equal(number_at(&xmi_rendering_rdw, body, record * (BLOCK_SIZE + 4) + 4),
                         record);
        assert_in_range(source->bytes_read, 1, 4 * BLOCK_SIZE);
    }
}

TEST(text_is_indexed_once_and_then_read_at_the_cost_of_a_few_blocks)
{
    const XmiTextOptions options = {0};
    Repeated *source = long_archive(1000);
    g_autoptr(Opened) opened = open_source(&source->source);
    const XmiBody *body = data_set_at(opened, 0)->body;
    uint64_t size = xmi_text_index_size(xmi_text_index(body, &options, NULL), body);
    char last;
    source->bytes_read = 0;
    assert_true(
        xmi_text_index_read(xmi_text_index(body, &options, NULL), body, size - 1, &last, 1, NULL));
    assert_int_equal(last, '\n');
    assert_in_range(source->bytes_read, 1, 2 * BLOCK_SIZE);
}

/* Without the builder's translation of each name, which would take most of the time. */
static void add_entries(DataSet *pds, unsigned count, Member *shared)
{
    Records *none = new_list();
    Member *members = pool_alloc(count * sizeof *members);
    for (unsigned i = 0; i < count; i++) {
        uint8_t name[8] = {0xD4};
        for (unsigned place = 7, rest = i; place > 0; place--, rest /= 10)
            name[place] = (uint8_t)(0xF0 + rest % 10);
        members[i] =
            (Member){.name = bytes_of(name, sizeof name), .records = none, .shares = shared};
        g_ptr_array_add(pds->members, &members[i]);
    }
}

TEST(library_may_have_a_million_members)
{
    DataSet *model = new_pds("A", FB80);
    add_entries(model, 1000000, NULL);
    const Member *last = add_text(model, "Z", "the last\n");
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    assert_int_equal(data_set_at(opened, 0)->library->members->len, 1000001);
    assert_records(member_named(data_set_at(opened, 0), "Z")->body, last->records);
}

TEST(thousands_of_entries_on_one_address_share_one_body)
{
    DataSet *model = new_pds("A", FB80);
    add_entries(model, 30000, add_binary(model, "A", noise(500000, 1)));
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    const XmiDataSet *pds = data_set_at(opened, 0);
    assert_int_equal(pds->library->bodies->len, 1);
    assert_ptr_equal(member_named(pds, "M0029999")->body, member_named(pds, "A")->body);
}

static Bytes *one_record(size_t size)
{
    Records *records = new_list();
    g_ptr_array_add(records, noise(size, 1));
    return xmi_of(new_sequential("A", (Dcb){RECFM_V | RECFM_S, 32768, 32760}, records));
}

TEST(record_may_be_as_long_as_the_limit_and_no_longer)
{
    g_autoptr(Opened) at_limit = open_sound(one_record(XMI_MAX_RECORD));
    assert_int_equal(data_set_at(at_limit, 0)->body->bytes, XMI_MAX_RECORD);
    g_autoptr(Opened) past_limit = open_bytes(one_record(XMI_MAX_RECORD + 1));
    assert_error(past_limit->error, XMI_ERROR_LIMIT, "limit");
}

TEST(record_too_long_for_a_descriptor_word_has_no_rdw_view)
{
    g_autoptr(Opened) opened = open_sound(one_record(65532));
    g_autoptr(GError) error = NULL;
    uint8_t word[4];
    assert_false(xmi_rendering_read(&xmi_rendering_rdw, data_set_at(opened, 0)->body, 0, word,
                                    sizeof word, &error));
    assert_error(error, XMI_ERROR_UNSUPPORTED, "too long");
}

TEST(compressed_tape_cannot_expand_past_the_limit)
{
    Dcb dcb = {RECFM_U, 0, MIB};
    Bytes *zeros = new_bytes();
    pad_to(zeros, MIB, 0);
    Tape kind = {NO_LABELS, .compression = BZIP2};
    Bytes *block = tape_of(kind, new_sequential("A", dcb, records_of_bytes(dcb, zeros)));
    size_t size = block->len - 12; /* without the tape marks */
    Bytes *tape = bytes_of(block->data, size);
    block->data[2] = block->data[0];
    for (size_t i = 0; i < 10000; i++)
        put_data(tape, block->data, size);
    g_autoptr(Opened) opened = open_bytes(tape);
    assert_error(opened->error, XMI_ERROR_LIMIT, "expands past the limit");
}

TEST(zip_entry_that_claims_an_enormous_size_is_refused_unread)
{
    Bytes *zip = zip_of({"a", ascii("small"), DEFLATED});
    set_number(zip, offset_of(zip, LITERAL("PK\1\2")) + 24, 4, 0x7F7F7F7F);
    g_autoptr(Opened) opened = open_sound(zip);
    g_autoptr(GError) error = NULL;
    const XmiEntry *entry = opened->archive->root->children->pdata[0];
    assert_false(xmi_source_read(entry->source, 0, &(char){0}, 1, &error));
    assert_error(error, XMI_ERROR_LIMIT, "expands past the limit");
}

TEST(gzip_cannot_be_layered_without_end)
{
    const Bytes *layered = build_sample("pds");
    for (size_t i = 0; i < 50; i++)
        layered = gzip_of(layered);
    g_autoptr(Opened) opened = open_bytes(layered);
    assert_error(opened->error, XMI_ERROR_LIMIT, "limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(offsets_past_4_gb_are_read_at_the_cost_of_a_few_blocks),
        RUN(text_is_indexed_once_and_then_read_at_the_cost_of_a_few_blocks),
        RUN(library_may_have_a_million_members),
        RUN(thousands_of_entries_on_one_address_share_one_body),
        RUN(record_may_be_as_long_as_the_limit_and_no_longer),
        RUN(record_too_long_for_a_descriptor_word_has_no_rdw_view),
        RUN(compressed_tape_cannot_expand_past_the_limit),
        RUN(zip_entry_that_claims_an_enormous_size_is_refused_unread),
        RUN(gzip_cannot_be_layered_without_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
