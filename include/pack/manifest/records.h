/* What a file's line says of its records: noting it, and making the records again. */
#pragma once

#include "pack/manifest/manifest.h"
#include "text/import.h"
#include "tree/tree.h"

/* Fills in the digest, the form, and all else that it takes to get the records back. */
bool xmi_manifest_note_records(XmiManifestLine *line, XmiTree *tree, const XmiNode *file,
                               GError **error);

/* As xmi_import(), with the line's help. */
bool xmi_manifest_import(const XmiManifestLine *line, XmiImport *import, XmiSource *file,
                         GError **error);
