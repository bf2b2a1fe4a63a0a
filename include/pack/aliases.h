/* Which of a library's nodes are written as aliases: its links, and each file that has taken the
 * place of an alias and is a copy of that one's member, as after `sed -i` or `cp -L`. */
#pragma once

#include "tree/tree.h"

#define XMI_NEW_ALIAS_OF_MODULE "only the linkage editor can make a new alias of a load module"

/* The archive's alias whose path a file has, by that file, for the copies among them. */
GHashTable *xmi_aliases_replaced(XmiTree *tree, const XmiNode *folder);

typedef struct {
    const XmiNode *original; /* whose directory entry it keeps; NULL for a new alias */
    const char *target;      /* NULL if the node is no alias */
} XmiAlias;

XmiAlias xmi_alias_of_link(const XmiNode *link);
/* `replaced` is that of the node's folder. */
XmiAlias xmi_alias_of(const XmiNode *node, GHashTable *replaced);

/* Fails if the alias or its member is a load module, and its entry is not one of that module. */
bool xmi_alias_check(XmiAlias alias, const XmiNode *folder, GError **error);
bool xmi_alias_fail_misfit(const char *target, GError **error);
