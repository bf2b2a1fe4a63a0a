/* The contents of one folder: as the archive has them, and as they are now. */
#pragma once

#include "tree/node.h"

struct XmiListing {
    XmiArchive *archive; /* that the originals belong to */
    XmiNode *originals;  /* in the archive's order, without the NAME.d folders */
    size_t original_count;
    GError *failure; /* why the folder cannot be read */

    GStringChunk *names;
    GHashTable *by_name;
    GArray *slots;
    uint32_t last_cookie;
    uint32_t late_count; /* the last so many cookies are of nodes that the user has put here */
    uint32_t folder_count;
};

/* Has room for `count` originals, which are zeroed. */
XmiListing *xmi_listing_new(XmiArchive *archive, size_t count);

/* Frees the originals and all below them, but no node that the user has made. */
void xmi_listing_free(XmiListing *listing);

/* A node's name must be free when it is added, and must not change until it is removed. */
void xmi_listing_add(XmiListing *listing, XmiNode *node);
void xmi_listing_add_late(XmiListing *listing, XmiNode *node);
/* `node` has the name of `old`, and takes its place in the order too. */
void xmi_listing_replace(XmiListing *listing, XmiNode *old, XmiNode *node);
void xmi_listing_remove(XmiListing *listing, XmiNode *node);

XmiNode *xmi_listing_find(const XmiListing *listing, const char *name);
size_t xmi_listing_count(const XmiListing *listing);

/* The first node after `cookie`, or NULL. 0 starts; a node's own cookie goes on from it, even if it
 * and others have been removed since. */
XmiNode *xmi_listing_after(const XmiListing *listing, uint64_t cookie);
/* A loop over the nodes of a listing, which may be NULL. */
#define XMI_FOREACH_NODE(node, listing)                                                            \
    for (XmiNode * (node) = xmi_listing_after(listing, 0); (node);                                 \
         (node) = xmi_listing_after(listing, (node)->cookie))

/* The same for readdir(), with positions for cookies. What is added late comes first, so a reader
 * who has started never meets it, and comes to an end however many files are saved meanwhile. */
XmiNode *xmi_listing_read_after(const XmiListing *listing, uint64_t position);
uint32_t xmi_listing_position(const XmiListing *listing, const XmiNode *node);

/* `wanted` if that is free, else NAME~N for the first free N from *number on, which is updated. */
char *xmi_listing_free_name(const XmiListing *listing, const char *wanted, unsigned *number);
