#include <stdio.h>

#include "cli/input.h"
#include "cli/modes.h"
#include "tree/info.h"

bool xmi_mode_info(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    if (!xmi_input_open_archive(&input, options))
        return false;
    xmi_input_mention_changes(&input, options);
    XmiSpan json = xmi_info(input.tree);
    (void)fwrite(json.data, 1, json.size, stdout);
    return true;
}
