/* The verification of what was written, given a plan that was not fitted to its target. */
#include "pack/verify.h"
#include "support/unit.h"

/* Verifies an archive of one sequential data set as a copy of itself. */
static GError *failure_of(const char *sample, XmiTarget target, uint32_t blksize)
{
    g_autoptr(Opened) opened = open_sound(build_sample(sample));
    g_autoptr(XmiPlan) plan = xmi_plan_new(opened->archive);
    XmiPlannedDataSet *planned = xmi_plan_add_data_set(plan, false);
    GError *error = NULL;
    plan->target = target;
    planned->origin = data_set_at(opened, 0);
    planned->dcb = planned->origin->layout.dcb;
    planned->dcb.blksize = blksize;
    planned->content = xmi_plan_add_content(plan, sizeof *planned->content);
    planned->content->body = planned->origin->body;
    bool is_verified = xmi_pack_verify(plan, opened->source, &error);
    assert_int_equal(is_verified, error == NULL);
    return error;
}

TEST(archive_that_breaks_a_rule_of_its_target_is_refused)
{
    g_autoptr(GError) any = failure_of("number-last", XMI_TARGET_UNSTATED, 3120);
    g_autoptr(GError) mvs = failure_of("empty-record", XMI_TARGET_MVS38, 3120);
    assert_error(any, XMI_ERROR_UNSUPPORTED, "ends with a number");
    assert_error(mvs, XMI_ERROR_UNSUPPORTED, "RECV370");
    assert_null(failure_of("empty-record", XMI_TARGET_ZOS, 3120));
}

TEST(block_size_other_than_the_planned_one_is_refused)
{
    g_autoptr(GError) error = failure_of("seq", XMI_TARGET_ZOS, 6160);
    assert_error(error, XMI_ERROR_DAMAGED, "does not read back");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(archive_that_breaks_a_rule_of_its_target_is_refused),
        RUN(block_size_other_than_the_planned_one_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
