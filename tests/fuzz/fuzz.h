/* What each fuzz target does: from bytes to reading every file in every view. */
#pragma once

#include "format/detect.h"
#include "support/trees.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void fuzz_tree(XmiTreeOptions options, const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(XmiTree) tree = tree_of(xmi_span(data, size), options, &error);
    g_assert(!tree != !error);
    if (tree)
        exercise_tree(tree);
}

/* Input of another readable format is left to that format's target. The options follow from the
 * input's size, so that a seed stays a plain archive. */
static inline int fuzz_format(const XmiFormat *format, const uint8_t *data, size_t size)
{
    const XmiFormat *found = xmi_format_detect(xmi_span(data, MIN(size, XMI_HEAD_SIZE)));
    if (found == &xmi_format_gzip)
        found = &xmi_format_zip;
    if (found != format && xmi_format_is_archive(found))
        return 0;
    XmiTreeOptions options = {
        .dcb.recfm = format != &xmi_format_tape || size % 5 > 1 ? 0
                     : size % 5                                 ? XMI_RECFM_F
                                                                : XMI_RECFM_V,
        .salvage = true,
        .suffixes = size % 3 == 0,
        .text = {size % 7 == 0 ? xmi_codepage_find("1390", NULL) : NULL, .unnum = size % 11 < 4}};
    fuzz_tree(options, data, size);
    return 0;
}
