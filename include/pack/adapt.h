/* Fits a plan to the system that is to receive it. */
#pragma once

#include "format/plan.h"
#include "pack/report.h"

/* Call it on a settled plan. Gives the data sets block sizes that the target can hold, and has what
 * would be copied written anew if it breaks a rule of format/receiver/. What cannot be made to fit
 * goes to the report as a problem. `is_blksize_stated` keeps a size that the user has asked for. */
void xmi_pack_adapt(XmiPlan *plan, XmiTarget target, bool is_blksize_stated, XmiReport *report);
