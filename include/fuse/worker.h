/* A thread that serves no requests and takes no signals. */
#pragma once

typedef struct XmiWorker XmiWorker;

/* The thread calls `work` once for each xmi_worker_wake(). NULL if there is no thread to be had. */
XmiWorker *xmi_worker_new(const char *name, void (*work)(void *context), void *context);
void xmi_worker_wake(XmiWorker *worker);

/* Waits for the call that is running, and drops the others. */
void xmi_worker_free(XmiWorker *worker);
