#include "test.h"

TEST(each_error_has_its_code_and_message) {
    const struct {
        const tenter_error *error;
        const char *code, *message;
    } cases[] = {
        {tenter_bad_request("no good"), "BAD_REQUEST", "no good"},
        {tenter_unauthorized(NULL), "UNAUTHORIZED", "Unauthorized"},
        {tenter_forbidden("100%s"), "FORBIDDEN", "100%s"},
        {tenter_not_found(NULL), "NOT_FOUND", "Resource not found"},
        {tenter_conflict("taken"), "CONFLICT", "taken"},
        {tenter_invalid("a", "b", "c"), "VALIDATION_ERROR", "Validation failed"},
        {tenter_rate_limited(7), "RATE_LIMITED", "Rate limit exceeded"},
        {tenter_internal("why"), "INTERNAL_ERROR", "why"},
        {tenter_declared("OUT_OF_STOCK", NULL, NULL), "OUT_OF_STOCK", ""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        ASSERT_TEXT(cases[i].error->code, cases[i].code);
        ASSERT_TEXT(cases[i].error->message, cases[i].message);
    }
}

TEST(bad_fields_are_gathered_into_one_error) {
    tenter_error *error = NULL;
    tenter_add_invalid(&error, "a", "required", "is required");
    tenter_add_invalid(&error, "b", "blank", "is blank");
    assert(tenter_length(error->details) == 2);
    ASSERT_JSON(tenter_at(error->details, 1),
                TENTER_JSON({"field": "b", "code": "blank", "message": "is blank"}));
}

TEST(a_wrapped_error_is_still_itself) {
    const tenter_error *cause = tenter_declared("GONE", "sorry", TENTER_JSON({"left": 0}));
    const tenter_error *error = tenter_wrap(tenter_wrap(cause, "inner"), "outer");
    assert(tenter_is(error, TENTER_DECLARED) && !tenter_is(error, TENTER_INTERNAL));
    ASSERT_TEXT(error->code, "GONE");
    ASSERT_TEXT(error->message, "sorry");
    ASSERT_JSON(error->details, cause->details);
    ASSERT_TEXT(error->note, "outer: inner");
    assert(!cause->note);
    assert(!tenter_wrap(NULL, "success") && !tenter_is(NULL, TENTER_NOT_FOUND));
}

TEST(a_declared_error_takes_its_details_first) {
    tenter_json *details = TENTER_JSON({"left" : 0});
    const tenter_error *error = tenter_declared_with("SOLD_OUT", details, "none left");

    ASSERT_TEXT(error->code, "SOLD_OUT");
    ASSERT_TEXT(error->message, "none left");
    ASSERT_JSON(error->details, details);
}
