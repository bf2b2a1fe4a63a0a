#include <stdio.h>

#include "cli/input.h"
#include "cli/modes.h"
#include "cli/terminal.h"
#include "tree/info.h"

bool xmi_mode_info(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    g_autoptr(GError) error = NULL;
    XmiSpan json;
    if (!xmi_input_open_archive(&input, options))
        return false;
    xmi_input_mention_changes(&input, options);
    if (!xmi_info(input.tree, &json, &error))
        return xmi_terminal_fail(options->input, error);
    (void)fwrite(json.data, 1, json.size, stdout);
    return true;
}
