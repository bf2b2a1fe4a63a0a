/* ISPF statistics and their dates. */
#include <stdlib.h>
#include <time.h>

#include "format/pds/ispf_stats.h"
#include "support/unit.h"

static const Stats usual = {1, 5, 1999365, 2024060, 133055, "HERC01", 120, 100, 7, false};

static const char *shown(XmiCivilTime time)
{
    return format_text("%u-%02u-%02u %02u:%02u:%02u", time.year, time.month, time.day, time.hour,
                       time.minute, time.second);
}

static bool decodes(const Bytes *user_data)
{
    XmiIspfStats stats;
    return xmi_ispf_decode(xmi_span_of(user_data), &stats);
}

static XmiIspfStats decoded(Stats model)
{
    XmiIspfStats stats = {0};
    assert_true(xmi_ispf_decode(xmi_span_of(stats_bytes(model)), &stats));
    return stats;
}

TEST(every_field_is_decoded)
{
    XmiIspfStats stats = {0};
    assert_true(
        xmi_ispf_decode(XMI_LITERAL("\x01\x05\x00\x55\x00\x99\x36\x5F\x01\x24\x06\x0F\x13\x30"
                                    "\x00\x78\x00\x64\x00\x07"
                                    "\xC8\xC5\xD9\xC3\xF0\xF1\x40\x40\x40\x40"),
                        &stats));
    assert_int_equal(stats.version, 1);
    assert_int_equal(stats.level, 5);
    assert_string_equal(shown(stats.created), "1999-12-31 00:00:00");
    assert_string_equal(shown(stats.modified), "2024-02-29 13:30:55");
    assert_int_equal(stats.lines, 120);
    assert_int_equal(stats.initial_lines, 100);
    assert_int_equal(stats.modified_lines, 7);
    assert_memory_equal(stats.user, ebcdic("HERC01  ")->data, sizeof stats.user);
}

TEST(every_day_of_two_centuries_is_decoded_and_encoded_back)
{
    GDate date = {0};
    for (g_date_set_dmy(&date, 1, 1, 1900); g_date_get_year(&date) < 2100;
         g_date_add_days(&date, 1)) {
        Stats model = usual;
        model.user = "";
        model.modified = g_date_get_year(&date) * 1000U + g_date_get_day_of_year(&date);
        XmiIspfStats stats = decoded(model);
        assert_int_equal(stats.modified.year, g_date_get_year(&date));
        assert_int_equal(stats.modified.month, g_date_get_month(&date));
        assert_int_equal(stats.modified.day, g_date_get_day(&date));
        uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
        assert_bytes_equal(bytes_of(encoded, xmi_ispf_encode(&stats, encoded)), stats_bytes(model));
        release_built();
    }
}

TEST(extended_statistics_have_long_counts)
{
    XmiIspfStats stats =
        decoded((Stats){1, 0, 2020001, 2020001, 0, "A", 70000, 4000000000, 65536, true});
    assert_int_equal(stats.lines, 70000);
    assert_int_equal(stats.initial_lines, 4000000000);
    assert_int_equal(stats.modified_lines, 65536);
}

TEST(forty_bytes_without_the_flag_have_short_counts)
{
    XmiIspfStats stats = {0};
    Bytes *data = stats_bytes(usual);
    pad_to(data, XMI_ISPF_EXTENDED_SIZE, 0xFF);
    assert_true(xmi_ispf_decode(xmi_span_of(data), &stats));
    assert_int_equal(stats.lines, 120);
}

TEST(impossible_dates_and_times_are_not_statistics)
{
    static const unsigned dates[] = {2023000, 2023366, 1900366, 2024367, 2024999};
    static const unsigned times[] = {240000, 126000, 120060};
    for (size_t i = 0; i < G_N_ELEMENTS(dates); i++) {
        assert_false(decodes(stats_bytes((Stats){1, 0, dates[i], 2024001, .user = "A"})));
        assert_false(decodes(stats_bytes((Stats){1, 0, 2024001, dates[i], .user = "A"})));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(times); i++)
        assert_false(decodes(stats_bytes((Stats){1, 0, 2024001, 2024001, times[i], .user = "A"})));
    assert_false(decodes(spliced(stats_bytes(usual), 9, 1, LITERAL("\x2A"))));
}

TEST(user_data_of_another_length_is_not_statistics)
{
    Bytes *data = stats_bytes(usual);
    pad_to(data, XMI_MAX_USER_DATA, 0);
    for (size_t size = 0; size <= XMI_MAX_USER_DATA; size++)
        assert_int_equal(decodes(bytes_of(data->data, size)), size == 30 || size == 40);
}

TEST(local_time_is_shown_again_as_it_was_around_a_clock_change)
{
    setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", true);
    tzset();
    for (uint8_t hour = 0; hour < 24; hour++) {
        const XmiCivilTime days[] = {{2024, 10, 27, hour, 30, 0},
                                     {2024, 3, 31, hour == 2 ? 3 : hour, 30, 0}};
        for (size_t i = 0; i < G_N_ELEMENTS(days); i++)
            assert_string_equal(shown(xmi_civil_from_unix(xmi_civil_to_unix(days[i]), false)),
                                shown(days[i]));
    }
    assert_int_equal(xmi_civil_to_unix((XmiCivilTime){2024, 3, 1, 13, 0, 0}), SENT_TIME);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(every_field_is_decoded),
        RUN(every_day_of_two_centuries_is_decoded_and_encoded_back),
        RUN(extended_statistics_have_long_counts),
        RUN(forty_bytes_without_the_flag_have_short_counts),
        RUN(impossible_dates_and_times_are_not_statistics),
        RUN(user_data_of_another_length_is_not_statistics),
        RUN(local_time_is_shown_again_as_it_was_around_a_clock_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
