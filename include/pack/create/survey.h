/* A survey pairs the files that a folder has now with the lines of its manifest, and so finds what
 * was edited, added, renamed and deleted. A file without a line has its extended attributes. */
#pragma once

#include "pack/create/item.h"
#include "pack/report.h"

typedef struct {
    char *path;
    const XmiManifest *manifest; /* or NULL */
    GPtrArray *items;            /* in the order of their names */
    GHashTable *by_name, *by_line;
    bool is_of_one_file;
} XmiSurvey;

/* With `only`, it has just that file and its NAME.d. */
XmiSurvey *xmi_survey_new(const char *folder, const XmiManifest *manifest, const char *only,
                          XmiReport *report, GError **error);
void xmi_survey_free(XmiSurvey *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiSurvey, xmi_survey_free)

/* The item that the manifest's line for `file` has become, or NULL. */
XmiItem *xmi_survey_follow(const XmiSurvey *survey, const char *file);

/* Whether it is the alias that its line describes. */
bool xmi_survey_is_kept_alias(const XmiSurvey *survey, const XmiItem *item);

/* For the two halves of the survey. */
void xmi_survey_pair(XmiSurvey *survey, XmiItem *item, XmiManifestLine *line, bool is_renamed);
void xmi_survey_match(XmiSurvey *survey);
