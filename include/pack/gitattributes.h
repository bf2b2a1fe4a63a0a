/* Git's .gitattributes: the rules that xmifs adds to one, and those that it needs from zigi's. */
#pragma once

#include "pack/report.h"

#define XMI_GITATTRIBUTES_NAME ".gitattributes"

/* Appends the rule that keeps Git from converting this file of the folder. */
void xmi_gitattributes_mark_binary(GString *rules, const char *file);

/* The text of a folder's file with these rules in the place of those that xmifs last put there. */
char *xmi_gitattributes_with(const char *folder, const char *rules);

typedef struct XmiGitattributes XmiGitattributes;

/* A folder without the file has no rules. */
XmiGitattributes *xmi_gitattributes_load(const char *folder, XmiReport *report);
void xmi_gitattributes_free(XmiGitattributes *attributes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiGitattributes, xmi_gitattributes_free)

/* The value for a path from that folder: "" if it is just set, and NULL if it is not. */
const char *xmi_gitattributes_get(const XmiGitattributes *attributes, const char *path,
                                  const char *name);
