/* The program's modes. Each reports its own failures, and returns whether it did what was asked. */
#pragma once

#include "cli/options.h"

bool xmi_mode_mount(XmiOptions *options);
bool xmi_mode_list(XmiOptions *options);
bool xmi_mode_cat(XmiOptions *options);
bool xmi_mode_info(XmiOptions *options);
bool xmi_mode_check(XmiOptions *options);
bool xmi_mode_extract(XmiOptions *options);
bool xmi_mode_commit(XmiOptions *options);
bool xmi_mode_create(XmiOptions *options);
bool xmi_mode_help(XmiOptions *options);
bool xmi_mode_version(XmiOptions *options);
