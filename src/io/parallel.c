#include "io/parallel.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    MAX_THREADS = 8
};

typedef struct {
    size_t count;
    XmiJobFunc job;
    void *context;
    _Atomic size_t next;
    GError *_Atomic failure;
} Batch;

static void *work(void *argument)
{
    Batch *batch = argument;
    for (size_t index; !batch->failure && (index = batch->next++) < batch->count;) {
        GError *failure = NULL;
        GError *none = NULL;
        if (!batch->job(index, batch->context, &failure) &&
            !atomic_compare_exchange_strong(&batch->failure, &none, failure))
            g_error_free(failure);
    }
    return NULL;
}

bool xmi_parallel_for(size_t count, XmiJobFunc job, void *context, GError **error)
{
    Batch batch = {.count = count, .job = job, .context = context};
    pthread_t helpers[MAX_THREADS];
    size_t wanted = count < 2 ? 1 : MIN(count, MIN(g_get_num_processors(), MAX_THREADS));
    size_t started = 0;
    while (started + 1 < wanted && pthread_create(&helpers[started], NULL, work, &batch) == 0)
        started++;
    work(&batch);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    if (!batch.failure)
        return true;
    g_propagate_error(error, batch.failure);
    return false;
}
