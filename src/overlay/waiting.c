#include "overlay/waiting.h"

#include <fcntl.h>

#include "io/fd.h"
#include "overlay/journal.h"
#include "overlay/journal_record.h"

/* A folder gets a record, for its time, whenever something in it does; that outlasts a swap file.
 */
static bool is_only_a_touched_folder(const char *record)
{
    return strstr(record, " mode=4") && strstr(record, " base=") && !strstr(record, " user.") &&
           (strstr(record, " home=1") || !strstr(record, " parent="));
}

static bool take_line(const char *line, void *changed, GError **error G_GNUC_UNUSED)
{
    g_auto(GStrv) records = g_strsplit(line, XMI_RECORD_SEPARATOR, -1);
    for (char **record = records; *record; record++) {
        uint64_t id;
        bool is_void;
        if (!xmi_record_identify(*record, &id, &is_void))
            return false;
        if (is_void || is_only_a_touched_folder(*record))
            g_hash_table_remove(changed, GSIZE_TO_POINTER(id));
        else
            g_hash_table_add(changed, GSIZE_TO_POINTER(id));
    }
    return true;
}

bool xmi_changes_are_waiting(const char *path)
{
    g_auto(XmiFd) folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    g_autoptr(GHashTable) changed = g_hash_table_new(NULL, NULL);
    XmiJournal journal;
    return folder >= 0 && (!xmi_journal_replay(&journal, folder, false, take_line, changed, NULL) ||
                           g_hash_table_size(changed) > 0);
}
