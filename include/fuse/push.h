/* A reader that walks a folder would wait for one READ in each file. Instead, a thread stores the
 * next files in the kernel's page cache before they are asked for.
 *
 * A store waits, deaf to every signal, for any READ of the same file to be answered. So the thread
 * serves no requests and holds no lock on the tree meanwhile; requests are served until it has
 * halted; and if the process is killed during that wait, a watchdog aborts the connection. */
#pragma once

#include "fuse/server.h"

/* Call it on the main thread. NULL where there can be no watchdog; every function takes that. */
XmiPush *xmi_push_new(XmiServer *server);
void xmi_push_free(XmiPush *push);

/* Call it before answering a READ at the start of the request's file. If it is true, call
 * xmi_push_wake() after the answer, so that the thread does not take the processor before it. */
bool xmi_push_note_read(XmiPush *push, const XmiRequest *request);
void xmi_push_wake(XmiPush *push);

/* No store to this file is under way when it returns, or ever will be. Call it before the file's
 * content can change, and before xmi_request_begin(). */
void xmi_push_withhold(XmiPush *push, fuse_ino_t file);

/* For a signal handler: no store starts after it. False if one is under way, at whose end the
 * process is sent SIGTERM. */
bool xmi_push_halt(XmiPush *push);
