/* The files of a zigi repository. They were translated byte for byte, control bytes included. */
#pragma once

#include "text/import.h"

/* As xmi_import_choose_view() and xmi_import(). */
bool xmi_zigi_import(XmiImport *import, XmiSource *file, GError **error);
