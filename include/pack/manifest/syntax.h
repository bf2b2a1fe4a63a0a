/* A manifest as text; the manual has the format. Every later release must read what this writes. */
#pragma once

#include "pack/manifest/manifest.h"
#include "pack/report.h"

char *xmi_manifest_format(const XmiManifest *manifest);

/* That of a folder. NULL if it has none, or if it is wrong: then each wrong line is reported. */
XmiManifest *xmi_manifest_load(const char *folder, XmiReport *report);
