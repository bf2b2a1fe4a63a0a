/* Where every import sends its records and its remarks. */
#include "text/import.h"

void xmi_import_put(XmiImport *import, XmiRun run)
{
    import->records += run.count;
    if (import->sink && run.count > 0)
        import->sink->put(import->sink, run);
}

void xmi_import_remark(const XmiImport *import, XmiRemark kind, uint64_t line, const char *format,
                       ...)
{
    if (!import->remark)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *what = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    import->remark(import, kind, line, what);
}
