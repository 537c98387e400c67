#include <assert.h>
#include <stdio.h>

#include <tenter_fake.h>

static void a_title_is_tidied_and_gives_the_slug(void) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"input": {"title": " Buy  Tea "}}));
    const tenter_error *error = tenter_run(ctx, "prepare");
    assert(!error);
    const tenter_json *wanted = TENTER_JSON({"title": "Buy Tea", "slug": "buy-tea"});
    assert(tenter_equal(tenter_get(ctx, "/input"), wanted));
}

static void a_blank_title_is_refused(void) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"input": {"title": " "}}));
    const tenter_error *error = tenter_run(ctx, "prepare");
    assert(tenter_is(error, TENTER_VALIDATION));
}

static void the_words_of_a_title_are_counted(void) {
    tenter_context *ctx = tenter_fake(TENTER_JSON({"data": {"title": "Buy more tea"}}));
    const tenter_error *error = tenter_run(ctx, "describe");
    assert(!error);
    assert(tenter_as_int(tenter_extra(ctx, "words"), 0) == 3);
}

int main(void) {
    a_title_is_tidied_and_gives_the_slug();
    a_blank_title_is_refused();
    the_words_of_a_title_are_counted();
    puts("ok");
    return 0;
}
