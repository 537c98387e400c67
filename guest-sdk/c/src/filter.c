// Narrowing a list.

#include "internal.h"

static tenter_error *misshapen(void) {
    return tenter_internal("a filter is an object, and its `or` is an array of filters");
}

// Makes `held` require `added` too. A key that both have goes into an `or` with one branch, or into
// each branch of the `or` that is there, since a filter has room for only one.
static tenter_error *require(tenter_json *held, const tenter_json *added) {
    if (tenter_type_of(held) != TENTER_TYPE_OBJECT) return misshapen();

    tenter_json *clashes = tenter_object();
    for (size_t i = 0; i < tenter_length(added); i++) {
        const char *key = tenter_key_at(added, i);
        // A copy, since its branches may be changed below.
        tenter_json *test = tenter_literal(tenter_print(tenter_at(added, i)));
        tenter_put(tenter_member(held, key) ? clashes : held, key, test);
    }
    if (!tenter_length(clashes)) return NULL;

    if (!tenter_member(held, "or")) tenter_put(held, "or", TENTER_ARRAY(tenter_object()));
    const tenter_json *branches = tenter_member(held, "or");
    if (tenter_type_of(branches) != TENTER_TYPE_ARRAY) return misshapen();

    for (size_t i = 0; i < tenter_length(branches); i++) {
        TENTER_TRY(require(tenter_at(branches, i), clashes));
    }
    return NULL;
}

tenter_error *tenter_narrow(tenter_context *ctx, const tenter_json *filter) {
    if (tenter_type_of(filter) != TENTER_TYPE_OBJECT) return misshapen();

    tenter_json *held = tenter_get(ctx, "/filter");
    if (!held || held->type == TENTER_TYPE_NULL) held = tenter_object();

    TENTER_TRY(require(held, filter));
    return tenter_set(ctx, "/filter", held);
}
