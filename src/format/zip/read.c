/* Zip files, read by libzip from a source. */
#include <errno.h>

#include "format/paths.h"
#include "format/zip/fields.h"
#include "format/zip/libzip.h"
#include "format/zip/prefix.h"
#include "io/deflate.h"
#include "io/inflated.h"

enum {
    STEP = 64 * 1024
};

typedef struct {
    XmiSource *source;
    zip_t *zip;
    GMutex lock;                     /* libzip serves one thread at a time */
    uint64_t prefix, size, position; /* libzip sees only what follows the prefix */
    zip_error_t zip_error;
    GError *source_failure;
    GHashTable *streams; /* by entry */
} Zip;

typedef struct {
    Zip *zip;
    zip_uint64_t index;
} Stream;

static zip_int64_t read_source(Zip *self, void *buffer, zip_uint64_t wanted)
{
    size_t size = MIN(wanted, self->size - self->position);
    g_clear_error(&self->source_failure);
    if (!xmi_source_read(self->source, self->prefix + self->position, buffer, size,
                         &self->source_failure)) {
        xmi_lz.zip_error_set(&self->zip_error, ZIP_ER_READ, EIO);
        return -1;
    }
    self->position += size;
    return (zip_int64_t)size;
}

static zip_int64_t serve_libzip(void *context, void *data, zip_uint64_t size,
                                zip_source_cmd_t command)
{
    Zip *self = context;
    zip_int64_t position;
    switch (command) {
    case ZIP_SOURCE_OPEN:
        self->position = 0;
        return 0;
    case ZIP_SOURCE_READ:
        return read_source(self, data, size);
    case ZIP_SOURCE_STAT:
        xmi_lz.zip_stat_init(data);
        ((zip_stat_t *)data)->size = self->size;
        ((zip_stat_t *)data)->valid = ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_SEEK:
        position = xmi_lz.zip_source_seek_compute_offset(self->position, self->size, data, size,
                                                         &self->zip_error);
        if (position >= 0)
            self->position = (uint64_t)position;
        return position < 0 ? -1 : 0;
    case ZIP_SOURCE_TELL:
        return (zip_int64_t)self->position;
    case ZIP_SOURCE_ERROR:
        return xmi_lz.zip_error_to_data(&self->zip_error, data, size);
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
    default:
        return 0;
    }
}

static bool fail_zip(Zip *self, zip_error_t *cause, const char *what, GError **error)
{
    if (self->source_failure) {
        g_propagate_error(error, g_steal_pointer(&self->source_failure));
        return false;
    }
    return xmi_fail(error, XMI_ERROR_DAMAGED, "%s (%s); download it again", what,
                    xmi_lz.zip_error_strerror(cause));
}

static bool inflate_entry(void *context, XmiInflation *inflation, GError **error)
{
    static const char what[] = "the zip entry is damaged";
    const Stream *stream = context;
    Zip *self = stream->zip;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    g_autofree uint8_t *buffer = g_malloc(STEP);
    zip_file_t *file = xmi_lz.zip_fopen_index(self->zip, stream->index, 0);
    if (!file)
        return fail_zip(self, xmi_lz.zip_get_error(self->zip), what, error);
    zip_int64_t size;
    while ((size = xmi_lz.zip_fread(file, buffer, STEP)) > 0 &&
           xmi_inflation_put(inflation, xmi_span(buffer, (size_t)size), error))
        continue;
    if (size < 0)
        fail_zip(self, xmi_lz.zip_file_get_error(file), what, error);
    xmi_lz.zip_fclose(file);
    return size == 0;
}

/* libzip cannot seek in an entry, so it only finds the data of the two usual methods: that starts
 * where libzip has read its first byte. */
static void make_seekable(Zip *self, XmiEntry *entry, zip_uint64_t index)
{
    zip_stat_t status;
    uint8_t first;
    if (xmi_lz.zip_stat_index(self->zip, index, 0, &status) != 0 ||
        (status.comp_method != ZIP_CM_STORE && status.comp_method != ZIP_CM_DEFLATE))
        return;
    zip_file_t *file = xmi_lz.zip_fopen_index(self->zip, index, ZIP_FL_COMPRESSED);
    if (file && xmi_lz.zip_fread(file, &first, 1) == 1) {
        xmi_source_free(entry->source);
        entry->source =
            xmi_deflate_zip(self->source, (XmiZipData){self->prefix + self->position - 1,
                                                       status.comp_method == ZIP_CM_STORE,
                                                       status.size, status.crc});
    }
    if (file)
        xmi_lz.zip_fclose(file);
}

/* Returns the size of the head, which is all that is inflated. */
static size_t prepare(Zip *self, XmiEntry *entry, uint8_t head[XMI_HEAD_SIZE])
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    const Stream *stream = g_hash_table_lookup(self->streams, entry);
    zip_file_t *file = stream ? xmi_lz.zip_fopen_index(self->zip, stream->index, 0) : NULL;
    if (!file)
        return 0;
    zip_int64_t size = xmi_lz.zip_fread(file, head, XMI_HEAD_SIZE);
    xmi_lz.zip_fclose(file);
    make_seekable(self, entry, stream->index);
    return (size_t)MAX(size, 0);
}

static bool list_zip(XmiArchive *archive, XmiEntry *folder, GError **error G_GNUC_UNUSED)
{
    for (guint i = 0; i < folder->children->len; i++) {
        XmiEntry *entry = folder->children->pdata[i];
        uint8_t bytes[XMI_HEAD_SIZE];
        XmiSpan head = xmi_span(bytes, prepare(archive->state, entry, bytes));
        entry->format =
            xmi_cards_start_job(head) ? xmi_format_sniff(entry->source) : xmi_format_detect(head);
    }
    return true;
}

static void describe_file(Zip *self, XmiEntry *entry, const zip_stat_t *status)
{
    if (status->encryption_method != ZIP_EM_NONE) {
        xmi_fail(&entry->failure, XMI_ERROR_UNSUPPORTED,
                 "the zip entry is encrypted; unpack it with its password");
    } else if (!xmi_lz.zip_compression_method_supported(status->comp_method, false)) {
        xmi_fail(&entry->failure, XMI_ERROR_UNSUPPORTED,
                 "the zip entry's compression method, %u, is not supported; unpack it with unzip",
                 status->comp_method);
    } else if (status->size > INT64_MAX) {
        xmi_fail(&entry->failure, XMI_ERROR_DAMAGED, "the zip entry has an impossible size");
    } else {
        Stream *stream = g_new(Stream, 1);
        *stream = (Stream){self, status->index};
        g_hash_table_insert(self->streams, entry, stream);
        entry->source = xmi_inflated_new(self->source, status->size, inflate_entry, stream, NULL);
    }
}

/* A link is taken as the file that holds its target, so that none leads out of the tree. */
static XmiEntry *add_entry(Zip *self, XmiPaths *paths, const zip_stat_t *status, const char *path,
                           GError **error)
{
    XmiEntry *entry = xmi_paths_add(paths, path, xmi_zip_is_executable(self->zip, status),
                                    xmi_zip_time(self->zip, status), NULL, error);
    if (entry && S_ISREG(entry->mode))
        describe_file(self, entry, status);
    return entry;
}

/* An entry with backslashes, and its place among the archive's `undivided`. */
typedef struct {
    zip_stat_t status;
    guint position;
} Deferred;

/* Entries with backslashes come last, so that all others have the positions by which a changes
 * folder knows them. */
static bool add_entries(Zip *self, XmiArchive *archive, GError **error)
{
    g_auto(XmiPaths) paths = xmi_paths(archive);
    g_autoptr(GArray) deferred = g_array_new(false, false, sizeof(Deferred));
    g_autoptr(GPtrArray) undivided = g_ptr_array_new();
    const GPtrArray *top = archive->root->children;
    for (zip_int64_t i = 0; i < xmi_lz.zip_get_num_entries(self->zip, 0); i++) {
        Deferred next = {.position = undivided->len};
        guint count = top->len;
        if (xmi_lz.zip_stat_index(self->zip, (zip_uint64_t)i, 0, &next.status) != 0)
            return fail_zip(self, xmi_lz.zip_get_error(self->zip),
                            "the zip file's index is damaged", error);
        if (xmi_zip_has_backslashes(self->zip, &next.status)) {
            g_array_append_val(deferred, next);
            g_ptr_array_add(undivided, NULL);
        } else if (!add_entry(self, &paths, &next.status, next.status.name, error)) {
            return false;
        } else if (top->len > count) {
            g_ptr_array_add(undivided, top->pdata[count]);
        }
    }
    for (guint i = 0; i < deferred->len; i++) {
        const Deferred *next = &g_array_index(deferred, Deferred, i);
        g_autofree char *path = g_strdelimit(g_strdup(next->status.name), "\\", '/');
        XmiEntry *entry = add_entry(self, &paths, &next->status, path, error);
        if (!entry)
            return false;
        undivided->pdata[next->position] = S_ISREG(entry->mode) ? entry : NULL;
    }
    archive->undivided = deferred->len > 0 ? g_steal_pointer(&undivided) : NULL;
    return true;
}

static void free_zip(void *state)
{
    Zip *self = state;
    if (self->zip)
        xmi_lz.zip_discard(self->zip);
    xmi_lz.zip_error_fini(&self->zip_error);
    g_clear_error(&self->source_failure);
    g_hash_table_unref(self->streams);
    g_mutex_clear(&self->lock);
    g_free(self);
}

static bool open_zip(Zip *self, GError **error)
{
    uint8_t start[8];
    /* In a file that starts as a zip file, offsets that are out of step are damage. */
    if (xmi_source_read(self->source, 0, start, sizeof start, NULL) &&
        !xmi_zip_matches(xmi_span(start, sizeof start)))
        xmi_zip_find_prefix(self->source, XMI_ZIP_MAX_TAIL, &self->prefix);
    self->size = self->source->size - self->prefix;
    zip_error_t cause;
    xmi_lz.zip_error_init(&cause);
    zip_source_t *source = xmi_lz.zip_source_function_create(serve_libzip, self, &cause);
    self->zip = source ? xmi_lz.zip_open_from_source(source, ZIP_RDONLY, &cause) : NULL;
    if (!self->zip) {
        xmi_lz.zip_source_free(source);
        fail_zip(self, &cause, "the zip file is truncated or damaged: its index cannot be read",
                 error);
    }
    xmi_lz.zip_error_fini(&cause);
    return self->zip != NULL;
}

bool xmi_zip_read(XmiArchive *archive, GError **error)
{
    if (!xmi_libzip_load(error))
        return false;
    Zip *self = archive->state = g_new0(Zip, 1);
    archive->free_state = free_zip;
    archive->list = list_zip;
    self->source = archive->source;
    self->streams = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    g_mutex_init(&self->lock);
    xmi_lz.zip_error_init(&self->zip_error);
    return open_zip(self, error) && add_entries(self, archive, error);
}
