// Errors and JSON, to and from the canonical ABI.

#include <string.h>

#include "abi.h"

tenter_json *tenter_lift_json(tenter_span text) {
    tenter_json *json = tenter_parse_bytes(text.bytes, text.size);
    if (!json) tenter_crash("the host gave JSON that is malformed or too deep");
    return json;
}

tenter_span tenter_lower_json(const tenter_json *json) {
    const char *text = tenter_print(json);
    return (tenter_span){text, strlen(text)};
}

static tenter_error *lift_fields(const abi_field_error *fields, size_t count) {
    tenter_error *error = tenter_validation(tenter_array());
    for (size_t i = 0; i < count; i++) {
        tenter_add_invalid(&error, tenter_from_host(fields[i].field),
                           tenter_from_host(fields[i].code), tenter_from_host(fields[i].message));
    }
    return error;
}

tenter_error *tenter_lift_error(const abi_error *error) {
    tenter_tag tag = (tenter_tag)error->tag;
    switch (tag) {
    case TENTER_NOT_FOUND:
    case TENTER_UNAUTHORIZED:
    case TENTER_FORBIDDEN: {
        const abi_optional_string *text = &error->optional_text;
        return tenter_new_error(tag, text->is_some ? tenter_from_host(text->value) : NULL);
    }
    case TENTER_VALIDATION: return lift_fields(error->fields.items, error->fields.count);
    case TENTER_RATE_LIMITED:
        return tenter_rate_limited(error->seconds.is_some ? (int64_t)error->seconds.value : -1);
    case TENTER_DECLARED: {
        const abi_optional_string *details = &error->declared.details;
        return tenter_declared(tenter_from_host(error->declared.code),
                               tenter_from_host(error->declared.message),
                               details->is_some ? tenter_lift_json(details->value) : NULL);
    }
    default: return tenter_new_error(tag, tenter_from_host(error->text));
    }
}

static tenter_span lower_member(const tenter_json *object, const char *key) {
    return tenter_to_host(tenter_as_string(tenter_member(object, key), ""));
}

static const abi_field_error *lower_fields(const tenter_json *details) {
    abi_field_error *fields = tenter_alloc(tenter_length(details), sizeof *fields);
    for (size_t i = 0; i < tenter_length(details); i++) {
        const tenter_json *item = tenter_at(details, i);
        fields[i] = (abi_field_error){lower_member(item, "field"), lower_member(item, "message"),
                                      lower_member(item, "code")};
    }
    return fields;
}

abi_error tenter_lower_error(const tenter_error *error) {
    abi_error out = {.tag = (uint8_t)error->tag};
    const char *message = error->message;
    if (error->tag == TENTER_INTERNAL && error->note) {
        message = tenter_join(error->note, ": ", tenter_copy(message));
    }
    switch (error->tag) {
    case TENTER_NOT_FOUND:
    case TENTER_UNAUTHORIZED:
    case TENTER_FORBIDDEN:
        out.optional_text.is_some = tenter_has_own_message(error);
        out.optional_text.value = tenter_to_host(message);
        break;
    case TENTER_VALIDATION:
        out.fields.items = lower_fields(error->details);
        out.fields.count = tenter_length(error->details);
        break;
    case TENTER_RATE_LIMITED:
        out.seconds.is_some = error->retry_after >= 0;
        out.seconds.value =
            error->retry_after > UINT32_MAX ? UINT32_MAX : (uint32_t)error->retry_after;
        break;
    case TENTER_DECLARED:
        out.declared.code = tenter_to_host(error->code);
        out.declared.message = tenter_to_host(message);
        out.declared.details.is_some = error->details != NULL;
        out.declared.details.value = tenter_lower_json(error->details);
        break;
    default: out.text = tenter_to_host(message);
    }
    return out;
}
