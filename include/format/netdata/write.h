/* A plan as an XMI file. */
#pragma once

#include "format/plan.h"

bool xmi_netdata_write(XmiPlan *plan, XmiSink *sink, GError **error);
