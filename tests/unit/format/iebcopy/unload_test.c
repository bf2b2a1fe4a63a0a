/* IEBCOPY unloads, in each thing that can carry one. */
#include "format/pds/load_module.h"
#include "support/unit.h"

static void assert_read_from_every_carrier(DataSet *model)
{
    const Bytes *carriers[] = {xmi_of(model), joined_with_rdws(unload(model)),
                               tape_of((Tape){0}, model)};
    for (size_t i = 0; i < G_N_ELEMENTS(carriers); i++) {
        g_autoptr(Opened) opened = open_sound(carriers[i]);
        assert_holds(data_set_at(opened, 0), model);
    }
}

static Dcb random_dcb(GRand *random)
{
    unsigned lrecl = (unsigned)g_rand_int_range(random, 5, 400);
    unsigned factor = (unsigned)g_rand_int_range(random, 1, 40);
    const Dcb choices[] = {{RECFM_F, lrecl, lrecl},
                           {RECFM_F | RECFM_B, lrecl, lrecl * factor},
                           {RECFM_V, lrecl, lrecl + 4},
                           {RECFM_V | RECFM_B, lrecl, lrecl * factor + 4},
                           {RECFM_V | RECFM_S, lrecl, 8 + factor * 5},
                           {RECFM_V | RECFM_B | RECFM_S, lrecl, 8 + factor * 5},
                           {RECFM_U, 0, lrecl * factor}};
    return choices[g_rand_int_range(random, 0, G_N_ELEMENTS(choices))];
}

static Records *random_records(GRand *random, Dcb dcb)
{
    Records *records = new_list();
    for (int left = g_rand_int_range(random, 0, 30); left > 0; left--) {
        int size = (int)dcb.lrecl;
        if (dcb.recfm == RECFM_U)
            size = g_rand_int_range(random, 1, (int)dcb.blksize / 8 + 2);
        else if (dcb.recfm & RECFM_V)
            size = g_rand_int_range(random, 0, size - 3);
        g_ptr_array_add(records, noise((size_t)size, g_rand_int(random)));
    }
    return records;
}

TEST(random_libraries_are_read_back_exactly)
{
    for (uint32_t seed = 0; seed < 100; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        DataSet *model = new_pds("A", random_dcb(random));
        model->is_pdse = seed % 4 == 0;
        model->extent_tracks = seed % 4 == 1 ? 12 : 0;
        for (int i = g_rand_int_range(random, 0, 25); i > 0; i--) {
            const char *name = format_text("%c%d", g_rand_int_range(random, 'A', 'Z'), i);
            add_member(model, name, random_records(random, model->dcb));
            if (i % 5 == 0)
                add_alias(model, format_text("@%d", i), name);
        }
        assert_read_from_every_carrier(model);
        release_built();
    }
}

TEST(members_are_found_by_address_across_sixteen_extents)
{
    DataSet *model = new_pds("A", (Dcb){RECFM_F | RECFM_B, 80, 27920});
    model->extent_tracks = 1;
    for (unsigned i = 0; i < 30; i++)
        add_binary(model, format_text("M%u", i * 7 % 30), noise(25040, i));
    assert_int_equal(((Bytes *)unload(model)->pdata[1])->data[0], 15);
    add_binary(model, "LAST", noise(25040, 99));
    assert_read_from_every_carrier(model);
}

TEST(head_field_extends_the_cylinder_on_a_large_volume)
{
    DataSet *model = new_pds("A", FB80);
    add_text(model, "ONLY", "text\n");
    Records *records = unload(model);
    /* The extent starts on the last track of cylinder 65535, and the member is on the next. */
    set_number(records->pdata[1], 22, 4, 0xFFFF000E);
    set_number(records->pdata[1], 30, 2, 2);
    set_number(records->pdata[2], 12 + 8 + 2 + 8, 3, 0x000103);
    set_number(records->pdata[3], 4, 4, 0x00000010);
    g_autoptr(Opened) opened = open_sound(joined_with_rdws(records));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(first_record_may_have_52_bytes)
{
    DataSet *model = small_pds(FB80);
    Records *records = unload(model);
    g_byte_array_set_size(records->pdata[0], 52);
    g_autoptr(Opened) opened = open_sound(joined_with_rdws(records));
    assert_holds(data_set_at(opened, 0), model);
}

TEST(alias_that_sorts_first_still_points_to_its_member)
{
    g_autoptr(Opened) opened = open_sound(build_sample("pds"));
    const XmiDataSet *pds = data_set_at(opened, 0);
    const XmiMember *alias = member_named(pds, "ALIAS");
    assert_ptr_equal(&g_array_index(pds->library->members, XmiMember, alias->primary),
                     member_named(pds, "ALPHA"));
}

TEST(member_whose_data_is_missing_is_lost_alone)
{
    DataSet *model = small_pds(FB80);
    Records *records = unload(model);
    g_ptr_array_remove_index(records, 4);
    g_autoptr(Opened) opened = open_bytes(joined_with_rdws(records));
    const XmiDataSet *pds = data_set_at(opened, 0);
    assert_int_equal(opened->archive->damage_count, 1);
    assert_null(member_named(pds, "BETA")->body);
    assert_records(member_named(pds, "GAMMA")->body, find_member(model, "GAMMA")->records);
}

TEST(modules_keep_their_blocks_and_addresses)
{
    DataSet *model = new_pds("A", UNDEFINED);
    const Member *module = add_module(model, "MAIN", (Module){0x2200, 9000, .note_count = 3});
    assert_read_from_every_carrier(model);
    g_autoptr(Opened) opened = open_sound(xmi_of(model));
    const XmiMember *member = member_named(data_set_at(opened, 0), "MAIN");
    assert_int_equal(member->ttr_count, 2);
    assert_int_equal(xmi_span_number(xmi_member_user_data(member), 0, 3), module->text_ttr);
    assert_int_equal(xmi_span_number(xmi_member_user_data(member), 4, 3), module->note_ttr);
}

TEST(alias_of_a_module_has_its_authorization_code)
{
    g_autoptr(Opened) opened = open_sound(build_sample("loadlib"));
    g_autoptr(GPtrArray) headers = xmi_headers_new();
    g_ptr_array_add(headers, xmi_load_describe(member_named(data_set_at(opened, 0), "ENTRY")));
    assert_string_equal(fact_named(headers, "load.ac"), "1");
}

TEST(only_modules_are_taken_for_modules)
{
    static const struct {
        const char *sample, *member;
        bool is_module;
    } cases[] = {
        {"loadlib", "MAIN", true}, {"program-objects", "FIRST", true}, {"pdse", "ALPHA", false}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Opened) opened = open_sound(build_sample(cases[i].sample));
        const XmiDataSet *pds = data_set_at(opened, 0);
        assert_int_equal(xmi_load_is_module(member_named(pds, cases[i].member), &pds->layout),
                         cases[i].is_module);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(random_libraries_are_read_back_exactly),
        RUN(members_are_found_by_address_across_sixteen_extents),
        RUN(head_field_extends_the_cylinder_on_a_large_volume),
        RUN(first_record_may_have_52_bytes),
        RUN(alias_that_sorts_first_still_points_to_its_member),
        RUN(member_whose_data_is_missing_is_lost_alone),
        RUN(modules_keep_their_blocks_and_addresses),
        RUN(alias_of_a_module_has_its_authorization_code),
        RUN(only_modules_are_taken_for_modules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
