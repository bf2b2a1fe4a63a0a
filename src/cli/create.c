#include "cli/modes.h"
#include "cli/terminal.h"
#include "pack/output.h"

static const int64_t last_second = 253402300799; /* of the year 9999 */

static bool read_epoch(XmiCreateOptions *options)
{
    const char *epoch = g_getenv("SOURCE_DATE_EPOCH");
    options->is_reproducible = epoch && *epoch;
    if (!options->is_reproducible ||
        g_ascii_string_to_signed(epoch, 10, 0, last_second, &options->epoch, NULL))
        return true;
    g_message("SOURCE_DATE_EPOCH must be a count of seconds since 1970, not '%s'", epoch);
    return false;
}

bool xmi_mode_create(XmiOptions *options)
{
    g_autoptr(GError) error = NULL;
    XmiReport report = {xmi_terminal_say, 0};
    options->create.output = options->output;
    if (!read_epoch(&options->create))
        return false;
    if (!xmi_output_check(options->output, options->force, &error))
        return xmi_terminal_fail(options->output, error);
    xmi_terminal_show_progress("creating");
    g_autoptr(XmiPlan) plan =
        xmi_create(options->input, &options->create, &options->tree, &report, &error);
    if (!plan)
        return xmi_terminal_fail(options->input, error);
    return xmi_output_write(plan, &report, (XmiOutput){options->output, options->force, NULL},
                            &error) ||
           xmi_terminal_fail(options->output, error);
}
