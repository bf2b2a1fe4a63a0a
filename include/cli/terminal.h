/* All that reaches the user passes through here, so that no archive's control characters do. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#include "io/cursor.h"

/* Sends g_message() to standard error, as "xmifs: ...". */
void xmi_terminal_start(void);
/* From now on to syslog instead. */
void xmi_terminal_leave(void);

/* One line, to standard output or, without the program's name, to standard error. */
void xmi_terminal_print(const char *format, ...) G_GNUC_PRINTF(1, 2);
void xmi_terminal_say(const char *line);

/* To standard output, in as many lines of 80 columns as it takes. */
void xmi_terminal_print_wrapped(const char *line);

/* A file's bytes to standard output: as they are, unless that is a terminal. False once it has
 * failed, which xmi_terminal_finish() reports. */
bool xmi_terminal_put(XmiSpan bytes);

/* Reports an error as "xmifs: SUBJECT: ...". Returns false. */
bool xmi_terminal_fail(const char *subject, const GError *error);

/* False, with a message, if standard output could not be written; a closed pipe is no failure. */
bool xmi_terminal_finish(void);

/* If standard error is a terminal and the work takes a while, a line shows `verb` and the bytes
 * that have been read and written so far. It goes when the work is finished. */
void xmi_terminal_show_progress(const char *verb);
void xmi_terminal_hide_progress(void);
