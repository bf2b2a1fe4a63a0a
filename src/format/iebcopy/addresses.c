#include "format/iebcopy/addresses.h"

#include "format/iebcopy/read.h"

typedef struct {
    uint32_t ttr;
    size_t size;
} Block;

/* An address in the user data is followed by a count, if its block is a note list of more. */
size_t xmi_addresses_in_block(const XmiMember *entry, uint32_t ttr)
{
    XmiCursor cursor = xmi_cursor(xmi_member_user_data(entry), 0);
    for (size_t i = 0; i < entry->ttr_count; i++) {
        bool is_this = xmi_cursor_u24(&cursor) == ttr;
        size_t count = xmi_cursor_u8(&cursor);
        if (is_this && count > 0)
            return count;
    }
    return 0;
}

static void add_block(XmiAddresses *self, const XmiMember *entry, uint32_t ttr, XmiSpan data)
{
    size_t count = MIN(xmi_addresses_in_block(entry, ttr), data.size / XMI_WORD_SIZE);
    if (count > 0 && self->list_count < G_N_ELEMENTS(self->lists)) {
        XmiNoteList *list = &self->lists[self->list_count++];
        *list = (XmiNoteList){self->blocks->len, ttr, count, g_byte_array_new()};
        xmi_append(list->data, data);
    }
    g_array_append_vals(self->blocks, &(Block){ttr, data.size}, 1);
}

XmiAddresses *xmi_addresses_read(const XmiMember *entry, const XmiBody *body, GError **error)
{
    g_autoptr(XmiAddresses) self = g_new0(XmiAddresses, 1);
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    self->blocks = g_array_new(false, false, sizeof(Block));
    self->moves = g_hash_table_new(NULL, NULL);
    for (XmiBlock block = {.data.size = 1}; block.data.size > 0;) {
        if (!xmi_blocks_take(xmi_reader_blocks(reader), &block, error))
            return NULL;
        add_block(self, entry, xmi_unload_ttr(body->layout->library, &block), block.data);
    }
    return g_steal_pointer(&self);
}

void xmi_addresses_free(XmiAddresses *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->list_count; i++)
        g_byte_array_unref(self->lists[i].data);
    g_array_unref(self->blocks);
    g_hash_table_unref(self->moves);
    g_free(self);
}

static uint32_t new_ttr(const XmiAddresses *self, uint32_t old)
{
    return GPOINTER_TO_UINT(g_hash_table_lookup(self->moves, GUINT_TO_POINTER(old)));
}

/* An address of 0 stands for none. */
static bool relocate(const XmiAddresses *self, uint8_t *words, size_t count, GError **error)
{
    for (uint8_t *word = words; count > 0; count--, word += XMI_WORD_SIZE) {
        uint32_t old = (uint32_t)xmi_span_number(xmi_span(word, XMI_TTR_SIZE), 0, XMI_TTR_SIZE);
        if (old != 0 && new_ttr(self, old) == 0)
            return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                            "has an address, %06X, that is not one of its blocks", old);
        xmi_put_number(word, XMI_TTR_SIZE, old != 0 ? new_ttr(self, old) : 0);
    }
    return true;
}

bool xmi_addresses_move(XmiAddresses *self, XmiPlace place, GError **error)
{
    for (guint i = 0; i < self->blocks->len; i++) {
        const Block *block = &g_array_index(self->blocks, Block, i);
        g_hash_table_insert(self->moves, GUINT_TO_POINTER(block->ttr),
                            GUINT_TO_POINTER(xmi_place_advance(&place, 0, block->size)));
    }
    for (XmiNoteList *list = self->lists; list < self->lists + self->list_count; list++) {
        list->ttr = new_ttr(self, list->ttr);
        if (!relocate(self, list->data->data, list->count, error))
            return false;
    }
    return true;
}

bool xmi_addresses_relocate(const XmiAddresses *self, const XmiMember *entry,
                            uint8_t user_data[XMI_MAX_USER_DATA], GError **error)
{
    xmi_span_copy(xmi_member_user_data(entry), user_data);
    return relocate(self, user_data, MIN(entry->ttr_count, entry->user_size / XMI_WORD_SIZE),
                    error);
}
