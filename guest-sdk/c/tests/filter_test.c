#include "test.h"

TEST(every_narrowing_holds) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"filter": null}));

    assert(!tenter_narrow(ctx, TENTER_JSON({"a": 1})));
    assert(!tenter_narrow(ctx, TENTER_JSON({"a": 2, "b": 3})));
    ASSERT_JSON(tenter_get(ctx, "/filter"), TENTER_JSON({"a": 1, "b": 3, "or": [{"a": 2}]}));
}

TEST(a_second_group_goes_into_each_branch_of_the_first) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"filter": {"or": [{"a": 1}, {"b": 2}]}}));

    assert(!tenter_narrow(ctx, TENTER_JSON({"or": [{"c": 3}]})));
    ASSERT_JSON(tenter_get(ctx, "/filter/or"),
                TENTER_JSON([{"a": 1, "or": [{"c": 3}]}, {"b": 2, "or": [{"c": 3}]}]));
}

TEST(what_is_no_filter_fails) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"filter": {"a": 1, "or": 5}}));

    assert(tenter_is(tenter_narrow(ctx, NULL), TENTER_INTERNAL));
    assert(tenter_is(tenter_narrow(ctx, TENTER_JSON({"a": 2})), TENTER_INTERNAL));
}
