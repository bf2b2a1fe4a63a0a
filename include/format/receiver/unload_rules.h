/* The rules for the unload of a library that came in NETDATA; see rules.h. */
#pragma once

#include "format/archive.h"
#include "format/receiver/findings.h"

bool xmi_unload_rules_check(const XmiDataSet *data_set, XmiFindings *findings, GError **error);
