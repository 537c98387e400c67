// The WIT's `error` variant, to and from a list of strings.

#include "internal.h"

// In the order of the WIT.
enum {
    NOT_FOUND,
    UNAUTHORIZED,
    FORBIDDEN,
    VALIDATION,
    CONFLICT,
    RATE_LIMITED,
    INTERNAL,
    BAD_REQUEST,
    DECLARED,
};

static const char *const CASES[] = {
    [NOT_FOUND] = "not-found",   [UNAUTHORIZED] = "unauthorized", [FORBIDDEN] = "forbidden",
    [VALIDATION] = "validation", [CONFLICT] = "conflict",         [RATE_LIMITED] = "rate-limited",
    [INTERNAL] = "internal",     [BAD_REQUEST] = "bad-request",   [DECLARED] = "declared",
};

enum { STRINGS_PER_FIELD = 3 };

static bridge_list lift_optional(const abi_optional_string *optional) {
    return (bridge_list){&optional->value, optional->is_some ? 1 : 0};
}

bridge_list bridge_lift_error(const abi_error *error) {
    bridge_string name = bridge_from_c(CASES[error->tag]);

    switch (error->tag) {
    case NOT_FOUND:
    case UNAUTHORIZED:
    case FORBIDDEN: return bridge_join(LIST(name), lift_optional(&error->optional_text));
    case VALIDATION: {
        bridge_list fields = {error->fields.strings, error->fields.count * STRINGS_PER_FIELD};
        return bridge_join(LIST(name), fields);
    }
    case RATE_LIMITED:
        if (!error->seconds.is_some) return bridge_join(LIST(name), EMPTY);
        return bridge_join(LIST(name, bridge_digits(error->seconds.value)), EMPTY);
    case DECLARED:
        return bridge_join(LIST(name, error->declared.code, error->declared.message),
                           lift_optional(&error->declared.details));
    default: return bridge_join(LIST(name, error->text), EMPTY);
    }
}

static abi_optional_string lower_optional(bridge_list list, size_t index) {
    if (index >= list.count) return (abi_optional_string){false, {"", 0}};
    return (abi_optional_string){true, list.items[index]};
}

// An item that is missing is taken to be empty.
static bridge_string lower_text(bridge_list list, size_t index) {
    return lower_optional(list, index).value;
}

// The number that the text starts with, or the most that fits.
static uint32_t lower_seconds(bridge_string text) {
    uint64_t seconds = 0;
    for (size_t i = 0; i < text.size && text.bytes[i] >= '0' && text.bytes[i] <= '9'; i++) {
        seconds = (seconds * 10) + (uint64_t)(text.bytes[i] - '0');
        if (seconds > UINT32_MAX) return UINT32_MAX;
    }
    return (uint32_t)seconds;
}

abi_error bridge_lower_error(bridge_list error) {
    bridge_list list = bridge_list_to_utf8(error, 0);
    abi_error lowered = {0};
    while (lowered.tag < COUNT(CASES) && !bridge_equals(lower_text(list, 0), CASES[lowered.tag])) {
        lowered.tag++;
    }

    switch (lowered.tag) {
    case NOT_FOUND:
    case UNAUTHORIZED:
    case FORBIDDEN: lowered.optional_text = lower_optional(list, 1); break;
    case CONFLICT:
    case INTERNAL:
    case BAD_REQUEST: lowered.text = lower_text(list, 1); break;
    case VALIDATION:
        lowered.fields = (abi_records){list.items + 1, (list.count - 1) / STRINGS_PER_FIELD};
        break;
    case RATE_LIMITED:
        lowered.seconds.is_some = list.count > 1;
        lowered.seconds.value = lower_seconds(lower_text(list, 1));
        break;
    case DECLARED:
        lowered.declared.code = lower_text(list, 1);
        lowered.declared.message = lower_text(list, 2);
        lowered.declared.details = lower_optional(list, 3);
        break;
    default:
        lowered.tag = INTERNAL;
        lowered.text = bridge_from_c("the hook gave an error of no known case");
    }
    return lowered;
}
