#include "format/zip/libzip.h"

#include "io/shared_library.h"

XmiLibzipCalls xmi_lz;

bool xmi_libzip_load(GError **error)
{
#define SYMBOL(name) {"zip_" #name, &xmi_lz.zip_##name},
    static const XmiSymbol symbols[] = {XMI_LIBZIP_CALLS(SYMBOL)};
    /* Debian's libzip.so.4 is upstream's libzip.so.5, with one old function kept. */
    static XmiSharedLibrary library = {.name = "libzip",
                                       .packages = "libzip4, libzip5 or libzip",
                                       .sonames = {"libzip.so.5", "libzip.so.4"},
                                       .symbols = symbols,
                                       .symbol_count = G_N_ELEMENTS(symbols),
                                       .once = G_ONCE_INIT};
    return xmi_shared_library_load(&library, error);
}
