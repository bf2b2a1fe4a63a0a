/* A shared library that is loaded when it is first needed. Linking libarchive, libzip and json-glib
 * would bring in ICU, OpenSSL and GIO, and make every command several times as slow to start. */
#pragma once

#include "io/error.h"

typedef struct {
    const char *name;
    void *pointer; /* to the function pointer that is to hold it */
} XmiSymbol;

typedef struct {
    const char *name;
    const char *packages;   /* what to install */
    const char *sonames[2]; /* the first that exists is taken */
    const XmiSymbol *symbols;
    size_t symbol_count;
    GOnce once;
} XmiSharedLibrary;

/* Fills in the symbols' pointers, once. Any thread may call it. */
bool xmi_shared_library_load(XmiSharedLibrary *library, GError **error);
