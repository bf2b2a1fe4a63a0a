#include "io/decoded.h"

#include "io/chunk_cache.h"
#include "io/chunk_spill.h"
#include "io/restart_points.h"

enum {
    CHUNK_SIZE = XMI_CHUNK_SIZE,
    NEAR = 4 * CHUNK_SIZE, /* the kernel's reads of one file arrive out of order by about so much */
    MAX_IDLE_RUNS = 4
};

typedef struct {
    XmiSource source;
    const XmiCodec *codec;
    void *stream;

    XmiChunkSpill spill;

    XmiChunkCache cache;
    XmiRestartPoints points;
    uint64_t reached; /* so much has been decoded, and paid for */
    bool has_ended;   /* there, ... */
    GError *failure;  /* ... perhaps with this */
} Decoded;

/* A decoder on its way through a stream. Between reads it waits, idle, for one that goes on. */
typedef struct {
    Decoded *owner;
    void *decoder;
    uint64_t offset; /* of `rest` */
    XmiSpan rest;    /* of what the decoder gave last */
    bool is_at_end;
    uint64_t origin, target; /* of a busy run */
} Run;

/* The lock covers these, and a Decoded from its cache on. It is not held while decoding. */
static struct {
    GMutex lock;
    GCond has_returned;
    GQueue busy, idle;
} runs;

static void close_run(Run *run)
{
    if (run && run->decoder)
        run->owner->codec->close(run->decoder);
    g_free(run);
}

/* Notes what a decoder gave, or `fault`, if no run has come so far before. Needs the lock. */
static void note_progress(Decoded *self, uint64_t end, bool is_last, GError **fault)
{
    uint64_t stated = self->source.size;
    if (self->has_ended || end < self->reached)
        return;
    if (!*fault && stated != XMI_SIZE_UNKNOWN && (end > stated || (is_last && end < stated)))
        xmi_fail(fault, XMI_ERROR_DAMAGED, "does not inflate to its stated size");
    if (!*fault && xmi_source_charge(&self->source, end - self->reached, fault))
        self->reached = end;
    if (*fault && (*fault)->domain != XMI_ERROR) /* a failure of the system may pass */
        return;
    self->failure = g_steal_pointer(fault);
    self->has_ended = is_last || self->failure;
}

/* A fault of the stream only ends the run: it is told to those who read up to it. */
static bool refill(Run *run, GError **error)
{
    Decoded *self = run->owner;
    g_autoptr(GError) fault = NULL;
    if (!self->codec->next(run->decoder, &run->rest, &fault))
        run->rest = (XmiSpan){0};
    uint64_t end = run->offset + run->rest.size;

    g_mutex_lock(&runs.lock);
    note_progress(self, end, run->rest.size == 0, &fault);
    run->is_at_end = self->has_ended && end >= self->reached;
    if (run->is_at_end)
        run->rest.size = (size_t)(self->reached - MIN(run->offset, self->reached));
    bool is_wanted = xmi_restart_points_want(&self->points, end);
    g_mutex_unlock(&runs.lock);

    if (run->is_at_end)
        return true;
    if (fault || run->rest.size == 0)
        return fault ? xmi_fail_copy(error, fault) : xmi_fail_changed(error);
    g_autoptr(GBytes) state = is_wanted ? self->codec->save(run->decoder) : NULL;
    if (state) {
        g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&runs.lock);
        xmi_restart_points_add(&self->points, (XmiRestartPoint){end, state});
    }
    return true;
}

static bool has_more(const Run *run)
{
    return run->rest.size > 0 || !run->is_at_end;
}

/* Goes on to `end`, or to that of the stream, and copies the bytes if there is a `buffer`. */
static bool advance(Run *run, uint64_t end, uint8_t *buffer, GError **error)
{
    for (uint64_t start = run->offset; run->offset < end && has_more(run);) {
        if (run->rest.size == 0 && !refill(run, error))
            return false;
        XmiSpan part = xmi_span_slice(run->rest, 0, (size_t)MIN(end - run->offset, SIZE_MAX));
        if (buffer)
            xmi_span_copy(part, buffer + (run->offset - start));
        run->rest = xmi_span_slice(run->rest, part.size, SIZE_MAX);
        run->offset += part.size;
    }
    return true;
}

static void keep_chunk(Decoded *self, uint64_t start, GBytes *chunk)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&runs.lock);
    xmi_chunk_cache_add(&self->cache, start, chunk);
}

static GBytes *kept_chunk(Decoded *self, uint64_t start)
{
    g_mutex_lock(&runs.lock);
    GBytes *chunk = xmi_chunk_cache_find(&self->cache, start);
    g_mutex_unlock(&runs.lock);
    if (!chunk && (chunk = xmi_chunk_spill_find(&self->spill, start)))
        keep_chunk(self, start, chunk);
    return chunk;
}

static GBytes *decode_chunk(Run *run, uint64_t start, GError **error)
{
    uint8_t *buffer;
    g_autoptr(GBytes) whole = xmi_chunk_new(&buffer);
    if (!advance(run, start, NULL, error) || !advance(run, start + CHUNK_SIZE, buffer, error))
        return NULL;
    size_t size = (size_t)(MAX(run->offset, start) - start);
    GBytes *chunk = size < CHUNK_SIZE ? g_bytes_new(buffer, size) : g_steal_pointer(&whole);
    bool is_spilled = run->owner->codec->is_slow &&
                      xmi_chunk_spill_offer(&run->owner->spill, start, xmi_span_of_bytes(chunk));
    if (size > 0 && !is_spilled)
        keep_chunk(run->owner, start, chunk);
    return chunk;
}

/* The chunks just before the target are kept too. */
static GBytes *decode_target(Run *run, GBytes *state, GError **error)
{
    const Decoded *self = run->owner;
    if (!run->decoder &&
        !(run->decoder = self->codec->open(self->stream, xmi_span_of_bytes(state), error)))
        return NULL;
    uint64_t start = run->target - MIN(run->target - run->offset, NEAR) / CHUNK_SIZE * CHUNK_SIZE;
    for (;; start += CHUNK_SIZE) {
        GBytes *chunk = decode_chunk(run, start, error);
        if (!chunk || start == run->target)
            return chunk;
        g_bytes_unref(chunk);
    }
}

/* Whether a busy run is about to make this chunk, or to stop just before it. Needs the lock. */
static bool is_under_way(const Decoded *self, uint64_t start)
{
    for (const GList *each = runs.busy.head; each; each = each->next) {
        const Run *run = each->data;
        if (run->owner == self && run->origin <= start && start <= run->target + NEAR &&
            run->target <= start + NEAR)
            return true;
    }
    return false;
}

/* The run that has least to skip. A new one is to be opened with *state. Needs the lock. */
static Run *claim_run(Decoded *self, uint64_t target, GBytes **state)
{
    XmiRestartPoint point = xmi_restart_points_find(&self->points, target);
    Run *best = NULL;
    for (const GList *each = runs.idle.head; each; each = each->next) {
        Run *run = each->data;
        if (run->owner == self && run->offset <= target &&
            run->offset >= (best ? best->offset : point.offset))
            best = run;
    }
    if (best) {
        g_queue_remove(&runs.idle, best);
    } else {
        best = g_new(Run, 1);
        *best = (Run){.owner = self, .offset = point.offset};
        *state = point.state ? g_bytes_ref(point.state) : NULL;
    }
    best->origin = best->offset;
    best->target = target;
    g_queue_push_tail(&runs.busy, best);
    return best;
}

/* Needs the lock. */
static void return_run(Run *run, bool is_sound)
{
    g_queue_remove(&runs.busy, run);
    if (is_sound && has_more(run))
        g_queue_push_tail(&runs.idle, run);
    else
        close_run(run);
    if (runs.idle.length > MAX_IDLE_RUNS)
        close_run(g_queue_pop_head(&runs.idle));
    g_cond_broadcast(&runs.has_returned);
}

/* It is short only at the end of the stream. */
static GBytes *chunk_at(Decoded *self, uint64_t start, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&runs.lock);
    GBytes *chunk;
    while (!(chunk = xmi_chunk_cache_find(&self->cache, start)) && is_under_way(self, start))
        g_cond_wait_until(&runs.has_returned, &runs.lock,
                          g_get_monotonic_time() + G_TIME_SPAN_MINUTE);
    if (chunk)
        return chunk;
    if (self->has_ended && start >= self->reached)
        return g_bytes_new(NULL, 0);
    g_autoptr(GBytes) state = NULL;
    Run *run = claim_run(self, start, &state);
    g_mutex_unlock(&runs.lock);
    chunk = decode_target(run, state, error);
    g_mutex_lock(&runs.lock);
    return_run(run, chunk != NULL);
    return chunk;
}

bool xmi_decoded_lend(XmiSource *source, uint64_t offset, XmiSpan *bytes, GBytes **owner,
                      GError **error)
{
    Decoded *self = (Decoded *)source;
    size_t within = offset % CHUNK_SIZE;
    g_bytes_unref(*owner);
    *owner = kept_chunk(self, offset - within);
    if (!*owner)
        *owner = chunk_at(self, offset - within, error);
    *bytes = xmi_span_slice(xmi_span_of_bytes(*owner), within, CHUNK_SIZE);
    return *owner && (bytes->size > 0 || !self->failure || xmi_fail_copy(error, self->failure));
}

bool xmi_decoded_finish(XmiSource *source, GError **error)
{
    Decoded *self = (Decoded *)source;
    for (uint64_t start = 0;; start += CHUNK_SIZE) {
        g_mutex_lock(&runs.lock);
        bool has_ended = self->has_ended;
        start = MAX(start, self->reached / CHUNK_SIZE * CHUNK_SIZE);
        g_mutex_unlock(&runs.lock);
        if (has_ended)
            break;
        g_autoptr(GBytes) chunk = chunk_at(self, start, error);
        if (!chunk)
            return false;
    }
    if (source->size == XMI_SIZE_UNKNOWN)
        source->size = self->reached;
    return !self->failure || xmi_fail_copy(error, self->failure);
}

static bool decoded_read(XmiSource *source, uint64_t offset, void *buffer, size_t size,
                         GError **error)
{
    g_autoptr(GBytes) owner = NULL;
    if (!xmi_decoded_finish(source, error))
        return false;
    for (size_t done = 0; done < size;) {
        XmiSpan bytes;
        if (!xmi_decoded_lend(source, offset + done, &bytes, &owner, error))
            return false;
        if (bytes.size == 0)
            return xmi_fail_changed(error);
        bytes = xmi_span_slice(bytes, 0, size - done);
        xmi_span_copy(bytes, (uint8_t *)buffer + done);
        done += bytes.size;
    }
    return true;
}

static void decoded_clear(XmiSource *source)
{
    Decoded *self = (Decoded *)source;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&runs.lock);
    for (guint count = runs.idle.length; count > 0; count--) {
        Run *run = g_queue_pop_head(&runs.idle);
        if (run->owner == self)
            close_run(run);
        else
            g_queue_push_tail(&runs.idle, run);
    }
    xmi_chunk_cache_clear(&self->cache);
    xmi_restart_points_clear(&self->points);
    xmi_chunk_spill_clear(&self->spill);
    g_clear_error(&self->failure);
    g_free(self->stream);
}

static const XmiSourceClass decoded_class = {decoded_read, decoded_clear};

bool xmi_source_is_decoded(const XmiSource *source)
{
    return source->class == &decoded_class;
}

void *xmi_decoded_stream(const XmiSource *source)
{
    return ((const Decoded *)source)->stream;
}

XmiSource *xmi_decoded_new(XmiSource *packed, uint64_t size, const XmiCodec *codec, void *stream)
{
    Decoded *self = g_new0(Decoded, 1);
    self->source = (XmiSource){&decoded_class, size, packed->budget};
    g_mutex_init(&self->spill.lock);
    self->codec = codec;
    self->stream = stream;
    return &self->source;
}
