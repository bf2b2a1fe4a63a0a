#include "pack/manifest/module.h"

#include "format/iebcopy/addresses.h"
#include "format/iebcopy/read.h"
#include "format/records/block.h"
#include "format/records/rdw.h"
#include "io/window.h"
#include "pack/manifest/series.h"

enum {
    NO_BLOCK = 0xFFFFFF /* which the writer refuses */
};

static size_t notes_in(XmiSpan user_data, uint32_t ttr_count, uint32_t address, XmiSpan block)
{
    XmiMember entry = {.user_data = user_data.data,
                       .user_size = (uint8_t)user_data.size,
                       .ttr_count = (uint8_t)ttr_count};
    return MIN(xmi_addresses_in_block(&entry, address), block.size / XMI_WORD_SIZE);
}

static uint32_t number_of(GHashTable *numbers, XmiSpan words, size_t index)
{
    size_t address = (size_t)xmi_span_number(words, index * XMI_WORD_SIZE, XMI_TTR_SIZE);
    uint32_t number = GPOINTER_TO_UINT(g_hash_table_lookup(numbers, GSIZE_TO_POINTER(address)));
    return number > 0 || address == 0 ? number : NO_BLOCK;
}

bool xmi_manifest_note_module(XmiManifestLine *line, const XmiMember *member, GError **error)
{
    XmiSpan user_data = xmi_member_user_data(member);
    g_autoptr(GHashTable) numbers = g_hash_table_new(NULL, NULL);
    g_autoptr(GByteArray) notes = g_byte_array_new();
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(member->body);
    XmiBlock block = {.data.size = 1};
    line->ttr_count = (uint32_t)MIN(member->ttr_count, user_data.size / XMI_WORD_SIZE);
    for (unsigned number = 1; member->body->layout->unload && block.data.size > 0; number++) {
        if (!xmi_blocks_take(xmi_reader_blocks(reader), &block, error))
            return false;
        uint32_t address = xmi_unload_ttr(member->body->layout->library, &block);
        size_t count = notes_in(user_data, line->ttr_count, address, block.data);
        g_hash_table_insert(numbers, GUINT_TO_POINTER(address), GUINT_TO_POINTER(number));
        xmi_append(notes, xmi_span_slice(block.data, 0, count * XMI_WORD_SIZE));
    }
    for (size_t i = 0; i < notes->len / XMI_WORD_SIZE; i++)
        xmi_series_repeat(&line->notes, number_of(numbers, xmi_span_of(notes), i), 1);
    uint8_t numbered[XMI_MAX_USER_DATA];
    xmi_span_copy(user_data, numbered);
    for (size_t i = 0; i < line->ttr_count; i++)
        xmi_put_number(numbered + i * XMI_WORD_SIZE, XMI_TTR_SIZE,
                       number_of(numbers, user_data, i));
    line->user_data = g_bytes_new(numbered, user_data.size);
    return true;
}

/* The unload of one member, from a disk with one track in a cylinder. */
typedef struct {
    XmiContent content;
    XmiLayout layout;
    XmiLibrary library;
} Module;

typedef struct {
    const XmiManifestLine *line;
    XmiSeriesCursor notes;
    GByteArray *unload;
    uint32_t number;
} Unloading;

static void unload_block(XmiSpan data, void *context)
{
    Unloading *self = context;
    uint32_t number = ++self->number;
    size_t count =
        notes_in(xmi_span_of_bytes(self->line->user_data), self->line->ttr_count, number, data);
    uint8_t word[XMI_WORD_SIZE];
    xmi_rdw_put(word, XMI_BLOCK_HEADER_SIZE + data.size);
    xmi_append(self->unload, xmi_span(word, sizeof word));
    xmi_block_append(
        self->unload,
        &(XmiBlock){.cylinder = (uint16_t)(number >> 8), .record = (uint8_t)number, .data = data});
    uint8_t *list = self->unload->data + self->unload->len - data.size;
    for (size_t i = 0; i < count; i++) {
        uint32_t note = NO_BLOCK;
        xmi_series_next(&self->notes, &note);
        xmi_put_number(list + i * XMI_WORD_SIZE, XMI_TTR_SIZE, note);
    }
}

static GBytes *unload(const XmiManifestLine *line, XmiContent *records, const XmiDcb *dcb,
                      GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    Unloading self = {line, {.series = line->notes}, bytes, 0};
    g_auto(XmiBlocker) blocker = xmi_blocker(dcb, unload_block, &self);
    if (!records->produce(records, &blocker.sink, error))
        return NULL;
    xmi_blocker_flush(&blocker);
    unload_block((XmiSpan){0}, &self);
    return g_byte_array_free_to_bytes(g_steal_pointer(&bytes));
}

static void clear_module(XmiContent *content)
{
    Module *module = (Module *)content;
    xmi_body_free((XmiBody *)content->body);
    xmi_source_free(module->layout.source);
    g_array_unref(module->library.extents);
}

XmiContent *xmi_manifest_plan_module(XmiPlan *plan, const XmiManifestLine *line,
                                     XmiContent *records, const XmiDcb *dcb, GError **error)
{
    g_autoptr(GBytes) bytes = unload(line, records, dcb, error);
    if (!bytes)
        return NULL;
    Module *module = xmi_plan_add_content(plan, sizeof *module);
    module->content.clear = clear_module;
    module->library.heads = 1;
    module->library.extents = g_array_set_size(g_array_new(false, true, sizeof(XmiExtent)), 1);
    module->layout =
        (XmiLayout){.source = xmi_source_new_bytes(bytes),
                    .carrier = xmi_rdw_iterator,
                    .unload = xmi_blocks_iterator,
                    .blocking = xmi_dcb_is_variable(dcb) ? XMI_BLOCKING_IBM : XMI_BLOCKING_NONE,
                    .dcb = *dcb,
                    .library = &module->library};
    g_autoptr(XmiIterator) carrier = xmi_rdw_iterator(module->layout.source, 0, XMI_NO_HINT);
    g_autoptr(XmiIterator) blocks = xmi_blocks_iterator(carrier, carrier->mark, false);
    return xmi_body_scan(&module->layout, blocks, (XmiBody **)&module->content.body, error)
               ? &module->content
               : NULL;
}
