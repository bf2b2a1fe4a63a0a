/* Repositories of zigi, which keeps data sets in Git from z/OS: .zigi/dsn has their formats,
 * .zigi/NAME their members' statistics, and .gitattributes their encodings and binary marks. */
#pragma once

#include "pack/manifest/manifest.h"
#include "pack/report.h"

/* What all that says of a repository, or of a library in one. NULL for any other folder. */
XmiManifest *xmi_zigi_load(const char *folder, XmiReport *report);
