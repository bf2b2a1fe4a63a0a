#include "format/archive.h"

#include <inttypes.h>

#include "format/ebcdic.h"

enum {
    USER_DATA_CHUNK = 1024
};

static void free_library(XmiLibrary *library)
{
    g_array_unref(library->members);
    g_ptr_array_unref(library->bodies);
    g_free(library->body_table);
    g_string_chunk_free(library->user_data);
    g_bytes_unref(library->copyr1);
    g_array_unref(library->extents);
    g_free(library);
}

static void free_data_set(void *element)
{
    XmiDataSet *data_set = element;
    g_bytes_unref(data_set->name);
    g_free(data_set->opaque_because);
    g_ptr_array_unref(data_set->headers);
    g_clear_pointer(&data_set->library, free_library);
    xmi_body_free(data_set->body);
    g_free(data_set);
}

static void free_entry(XmiEntry *entry)
{
    g_free(entry->name);
    xmi_body_free(entry->lines);
    xmi_source_free(entry->source);
    g_clear_error(&entry->failure);
    g_free(entry->target);
    g_free(entry->path);
    g_clear_pointer(&entry->children, g_ptr_array_unref);
    g_free(entry);
}

static void clear_damage(void *element)
{
    XmiDamage *damage = element;
    g_free(damage->what);
    g_free(damage->where);
}

static void clear_transmission(void *element)
{
    g_ptr_array_unref(((XmiTransmission *)element)->headers);
}

XmiArchive *xmi_archive_new(XmiSource *source, int64_t time)
{
    XmiArchive *archive = g_new0(XmiArchive, 1);
    archive->source = source;
    archive->unwrapped = g_ptr_array_new();
    archive->kept = g_ptr_array_new_with_free_func(g_free);
    archive->time = time;
    archive->headers = xmi_headers_new();
    archive->data_sets = g_ptr_array_new_with_free_func(free_data_set);
    archive->transmissions = g_array_new(false, false, sizeof(XmiTransmission));
    g_array_set_clear_func(archive->transmissions, clear_transmission);
    archive->damage = g_array_new(false, false, sizeof(XmiDamage));
    g_array_set_clear_func(archive->damage, clear_damage);
    archive->advice = "get a new copy";
    g_mutex_init(&archive->lock);
    return archive;
}

void xmi_archive_free(XmiArchive *archive)
{
    if (!archive)
        return;
    g_clear_pointer(&archive->root, free_entry);
    g_ptr_array_unref(archive->data_sets);
    g_array_unref(archive->transmissions);
    g_ptr_array_unref(archive->headers);
    g_array_unref(archive->damage);
    if (archive->state)
        archive->free_state(archive->state);
    for (guint i = archive->unwrapped->len; i > 0; i--)
        xmi_source_free(archive->unwrapped->pdata[i - 1]);
    g_ptr_array_unref(archive->unwrapped);
    g_ptr_array_unref(archive->kept);
    g_clear_pointer(&archive->undivided, g_ptr_array_unref);
    g_mutex_clear(&archive->lock);
    g_free(archive);
}

const GPtrArray *xmi_archive_list(XmiArchive *archive, XmiEntry *folder, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&archive->lock);
    if (!folder->is_listed && archive->list && !archive->list(archive, folder, error))
        return NULL;
    folder->is_listed = true;
    return folder->children;
}

XmiDataSet *xmi_archive_add_data_set(XmiArchive *archive, GError **error)
{
    if (!xmi_source_charge(archive->source, XMI_COST_DATA_SET, error))
        return NULL;
    XmiDataSet *data_set = g_new0(XmiDataSet, 1);
    data_set->time = archive->time;
    data_set->headers = xmi_headers_new();
    data_set->layout.source = archive->source;
    g_ptr_array_add(archive->data_sets, data_set);
    return data_set;
}

XmiLibrary *xmi_data_set_make_library(XmiDataSet *data_set)
{
    XmiLibrary *library = data_set->library = g_new0(XmiLibrary, 1);
    library->members = g_array_new(false, false, sizeof(XmiMember));
    library->bodies = g_ptr_array_new_with_free_func((GDestroyNotify)xmi_body_free);
    library->user_data = g_string_chunk_new(USER_DATA_CHUNK);
    library->extents = g_array_new(false, false, sizeof(XmiExtent));
    return library;
}

void xmi_archive_note_text(XmiArchive *archive, XmiErrorCode code, uint64_t offset,
                           const char *where, const char *what)
{
    if (archive->damage_count++ < XMI_MAX_DAMAGE_KEPT) {
        XmiDamage damage = {offset, code, g_strdup(what), g_strdup(where)};
        g_array_append_val(archive->damage, damage);
    }
}

bool xmi_archive_note(XmiArchive *archive, GError **fault, uint64_t offset, const char *where,
                      GError **error)
{
    g_autoptr(GError) taken = g_steal_pointer(fault);
    if (!xmi_error_is_damage(taken))
        return xmi_fail_copy(error, taken);
    xmi_archive_note_text(archive, (XmiErrorCode)taken->code, offset, where, taken->message);
    return true;
}

void xmi_archive_excuse(XmiArchive *archive, size_t count, XmiErrorCode code)
{
    for (guint i = archive->damage->len; i > count; i--) {
        if (g_array_index(archive->damage, XmiDamage, i - 1).code == code &&
            archive->damage_count == archive->damage->len) {
            g_array_remove_index(archive->damage, i - 1);
            archive->damage_count--;
        }
    }
}

char *xmi_archive_describe_damage(const XmiArchive *archive, size_t index)
{
    const XmiDamage *damage = &g_array_index(archive->damage, XmiDamage, index);
    return g_strdup_printf("%s at byte %" PRIu64 "%s%s; %s", damage->what, damage->offset,
                           damage->where ? ", inside " : "", damage->where ? damage->where : "",
                           damage->code == XMI_ERROR_TRUNCATED ? "download it again"
                                                               : archive->advice);
}

char *xmi_data_set_describe(const XmiDataSet *data_set)
{
    if (data_set->is_message)
        return g_strdup("the message");
    if (!data_set->name && data_set->file_number > 0)
        return g_strdup_printf("file %u", data_set->file_number);
    if (!data_set->name)
        return g_strdup("the data set");
    g_autofree char *name = xmi_ebcdic_decode(xmi_span_of_bytes(data_set->name));
    return g_strdup_printf("data set %s", name);
}

void xmi_data_set_lose(XmiDataSet *data_set, uint64_t offset)
{
    if (data_set->body && data_set->body->reach > offset)
        g_clear_pointer(&data_set->body, xmi_body_free);
    for (guint i = 0; data_set->library && i < data_set->library->members->len; i++) {
        XmiMember *member = &g_array_index(data_set->library->members, XmiMember, i);
        if (member->body && member->body->reach > offset)
            member->body = NULL;
    }
}

XmiEntry *xmi_entry_new(const char *name, mode_t mode, XmiTime time)
{
    XmiEntry *entry = g_new0(XmiEntry, 1);
    entry->name = g_strdup(name);
    entry->mode = mode;
    entry->time = time;
    if (S_ISDIR(mode))
        entry->children = g_ptr_array_new_with_free_func((GDestroyNotify)free_entry);
    return entry;
}
