/* cmocka, the builder, and the ways of opening and comparing that unit tests share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "format/archive.h"
#include "support/builder/samples.h"
#include "text/index.h"

#define TEST(name) static void name(void **state G_GNUC_UNUSED)
/* An entry for cmocka's list. What the test has built is released after it. */
#define RUN(name) cmocka_unit_test_teardown(name, release_after_test)
int release_after_test(void **state);

void assert_bytes_equal(const Bytes *actual, const Bytes *expected);
void assert_contains(const char *text, const char *part);
void assert_error(const GError *error, XmiErrorCode code, const char *part);

typedef struct {
    XmiSource *source;
    XmiArchive *archive; /* NULL if it was refused ... */
    GError *error;       /* ... with this */
} Opened;

XmiSource *source_of(const Bytes *bytes);
/* Takes over the source. */
Opened *open_source(XmiSource *source);
Opened *open_bytes(const Bytes *bytes);
/* Fails the test if the archive is refused or damaged. */
Opened *open_sound(const Bytes *bytes);
void opened_free(Opened *opened);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Opened, opened_free)

const XmiDataSet *data_set_at(const Opened *opened, size_t index);
const XmiMember *member_named(const XmiDataSet *data_set, const char *name);
/* The value of the first such fact in any of the headers, or NULL. */
const char *fact_named(const GPtrArray *headers, const char *name);

/* Fails the test unless the parsed data set has the model's members and records. */
void assert_holds(const XmiDataSet *data_set, const DataSet *model);
void assert_records(const XmiBody *body, const Records *records);
/* The whole text view. */
Bytes *text_of(const XmiBody *body, XmiTextOptions options);
