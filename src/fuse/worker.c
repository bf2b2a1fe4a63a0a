#include "fuse/worker.h"

#include <glib.h>
#include <semaphore.h>
#include <signal.h>
#include <stdbool.h>

struct XmiWorker {
    void (*work)(void *context);
    void *context;
    GThread *thread;
    sem_t calls;
    _Atomic bool is_ending;
};

static void *run(void *argument)
{
    XmiWorker *self = argument;
    while (!self->is_ending)
        if (sem_wait(&self->calls) == 0 && !self->is_ending)
            self->work(self->context);
    return NULL;
}

XmiWorker *xmi_worker_new(const char *name, void (*work)(void *context), void *context)
{
    XmiWorker *self = g_new(XmiWorker, 1);
    sigset_t all, before;
    *self = (XmiWorker){.work = work, .context = context};
    sem_init(&self->calls, false, 0);
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    self->thread = g_thread_try_new(name, run, self, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!self->thread)
        g_clear_pointer(&self, xmi_worker_free);
    return self;
}

void xmi_worker_wake(XmiWorker *self)
{
    sem_post(&self->calls);
}

void xmi_worker_free(XmiWorker *self)
{
    if (!self)
        return;
    self->is_ending = true;
    xmi_worker_wake(self);
    if (self->thread)
        g_thread_join(self->thread);
    sem_destroy(&self->calls);
    g_free(self);
}
