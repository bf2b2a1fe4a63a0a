/* Turns the files of one folder into the directory of a planned PDS: names, and aliases. */
#pragma once

#include "format/plan.h"
#include "pack/report.h"

typedef struct XmiDirectoryBuilder XmiDirectoryBuilder;

typedef struct {
    const char *file_name;
    const uint8_t *kept; /* the name that it had in its archive, if it has not been renamed */
    const XmiCodepage *page;
    bool has_suffix;  /* it was given under the option `suffixes` */
    const char *stem; /* gives the member's name in the place of the file's; or NULL */
} XmiMemberName;

XmiDirectoryBuilder *xmi_directory_builder_new(XmiPlannedDataSet *data_set, XmiReport *report,
                                               const char *folder_path);

/* For messages; valid until the next call. */
const char *xmi_directory_builder_path(XmiDirectoryBuilder *directory, const char *file_name);

/* A bad name is reported, but the member is still added, so that its content is checked too.
 * The result is valid until the next call. */
XmiPlannedMember *xmi_directory_builder_add(XmiDirectoryBuilder *directory, XmiMemberName name);

/* `target` is a file of the folder. Without `original`, it takes its member's user data. */
void xmi_directory_builder_add_alias(XmiDirectoryBuilder *directory, XmiMemberName name,
                                     const char *target, const XmiMember *original);

/* Gives each alias its member's content, and frees the builder. */
void xmi_directory_builder_finish(XmiDirectoryBuilder *directory);
