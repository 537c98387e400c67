// Records, declared statements and jobs.

#include <time.h>

#include "internal.h"

// The member `key`, which is `empty` if there was none.
static tenter_json *section(tenter_json *object, const char *key, tenter_json *empty) {
    if (!tenter_member(object, key)) tenter_put(object, key, empty);
    return tenter_member(object, key);
}

tenter_json *tenter_where(tenter_json *query, const char *field, tenter_op op, tenter_json *value) {
    static const char *const names[] = {"eq",   "ne",       "gt",          "gte",
                                        "lt",   "lte",      "in",          "not_in",
                                        "null", "contains", "starts_with", "ends_with"};
    if (!query) query = tenter_object();
    tenter_json *filter = section(query, "filter", tenter_object());
    tenter_put(section(filter, field, tenter_object()), names[op], value);
    return query;
}

// A new object with the same members.
static tenter_json *copied(const tenter_json *object) {
    tenter_json *copy = tenter_object();
    for (size_t i = 0; i < tenter_length(object); i++) {
        tenter_put(copy, tenter_key_at(object, i), tenter_at(object, i));
    }
    return copy;
}

// A filter has room for one `or`, so a second goes inside each branch of the first.
static tenter_json *with_group(const tenter_json *filter, tenter_json *group) {
    const tenter_json *earlier = tenter_member(filter, "or");
    tenter_json *branches = earlier ? tenter_array() : group;
    for (size_t i = 0; i < tenter_length(earlier); i++) {
        tenter_push(branches, with_group(tenter_at(earlier, i), group));
    }

    tenter_json *narrowed = copied(filter);
    tenter_put(narrowed, "or", branches);
    return narrowed;
}

tenter_json *tenter_any_of(tenter_json *query, const tenter_json *alternatives) {
    if (tenter_type_of(alternatives) != TENTER_TYPE_ARRAY) {
        tenter_crash("tenter_any_of needs an array of queries");
    }

    tenter_json *group = tenter_array();
    for (size_t i = 0; i < tenter_length(alternatives); i++) {
        // A deep copy, since tenter_where changes a filter in place.
        const tenter_json *filter = tenter_member(tenter_at(alternatives, i), "filter");
        tenter_push(group, filter ? tenter_parse(tenter_print(filter)) : tenter_object());
    }

    if (!query) query = tenter_object();
    tenter_put(query, "filter", with_group(tenter_member(query, "filter"), group));
    return query;
}

static tenter_json *listing(tenter_json *query, const char *key, const char *item) {
    if (!query) query = tenter_object();
    tenter_push(section(query, key, tenter_array()), tenter_string(item));
    return query;
}

tenter_json *tenter_include(tenter_json *query, const char *path) {
    return listing(query, "include", path);
}

tenter_json *tenter_include_count(tenter_json *query, const char *path) {
    return listing(query, "count", path);
}

tenter_json *tenter_sort(tenter_json *query, const char *field) {
    return listing(query, "sort", field);
}

tenter_json *tenter_page(tenter_json *query, uint32_t limit, uint64_t offset) {
    if (!query) query = tenter_object();
    tenter_put(query, "limit", tenter_uint(limit));
    tenter_put(query, "offset", tenter_uint(offset));
    return query;
}

const char *tenter_id(const tenter_json *key) {
    tenter_type type = tenter_type_of(key);
    // Printed, either would name the row whose id is "null".
    if (type == TENTER_TYPE_ABSENT || type == TENTER_TYPE_NULL) {
        tenter_crash("tenter_id needs a value");
    }

    return type == TENTER_TYPE_STRING ? key->text : tenter_print(key);
}

static tenter_error *ask(tenter_context *ctx, tenter_call call, tenter_json **result) {
    tenter_json *answer = NULL;
    tenter_error *error = tenter_host_call(ctx, call, &answer);
    if (result) *result = answer;
    return error;
}

static const tenter_json *or_empty(const tenter_json *object) {
    return object ? object : tenter_object();
}

tenter_error *tenter_records_get(tenter_context *ctx, const char *resource, const char *id,
                                 tenter_json **row) {
    return ask(ctx, (tenter_call){TENTER_CALL_GET, resource, id, NULL}, row);
}

tenter_error *tenter_records_find(tenter_context *ctx, const char *resource,
                                  const tenter_json *query, tenter_json **rows) {
    return ask(ctx, (tenter_call){TENTER_CALL_FIND, resource, NULL, or_empty(query)}, rows);
}

tenter_error *tenter_records_count(tenter_context *ctx, const char *resource,
                                   const tenter_json *query, uint64_t *count) {
    if (tenter_type_of(query) == TENTER_TYPE_OBJECT) {
        tenter_json *plain = copied(query);
        tenter_drop(plain, "include");
        tenter_drop(plain, "count");
        query = plain;
    }

    tenter_json *answer;
    tenter_call call = {TENTER_CALL_COUNT, resource, NULL, or_empty(query)};
    tenter_error *error = ask(ctx, call, &answer);
    if (count) *count = tenter_as_uint(answer, 0);
    return error;
}

tenter_error *tenter_records_create(tenter_context *ctx, const char *resource,
                                    const tenter_json *body, tenter_json **row) {
    return ask(ctx, (tenter_call){TENTER_CALL_CREATE, resource, NULL, body}, row);
}

tenter_error *tenter_records_update(tenter_context *ctx, const char *resource, const char *id,
                                    const tenter_json *change, tenter_json **row) {
    return ask(ctx, (tenter_call){TENTER_CALL_UPDATE, resource, id, change}, row);
}

tenter_error *tenter_records_delete(tenter_context *ctx, const char *resource, const char *id) {
    return ask(ctx, (tenter_call){TENTER_CALL_DELETE, resource, id, NULL}, NULL);
}

tenter_error *tenter_query(tenter_context *ctx, const char *name, const tenter_json *params,
                           tenter_json **rows) {
    if (!params) params = tenter_array();
    return ask(ctx, (tenter_call){TENTER_CALL_QUERY, name, NULL, params}, rows);
}

tenter_error *tenter_enqueue(tenter_context *ctx, const char *job, const tenter_json *payload,
                             const char **id) {
    tenter_json *answer;
    tenter_call call = {TENTER_CALL_ENQUEUE, job, NULL, or_empty(payload)};
    tenter_error *error = ask(ctx, call, &answer);
    if (id) *id = tenter_as_string(answer, NULL);
    return error;
}

tenter_error *tenter_enqueue_at(tenter_context *ctx, const char *job, const tenter_json *payload,
                                const char *time, const char **id) {
    tenter_json *answer = NULL;
    tenter_error *error = tenter_host_enqueue_at(ctx, job, or_empty(payload), time, &answer);
    if (id) *id = tenter_as_string(answer, NULL);
    return error;
}

const char *tenter_timestamp(int64_t seconds) {
    time_t moment = seconds;
    struct tm utc;
    if (!gmtime_r(&moment, &utc)) tenter_crash("tenter_timestamp needs a time that has a date");

    return tenter_format("%04lld-%02d-%02dT%02d:%02d:%02dZ", utc.tm_year + 1900LL, utc.tm_mon + 1,
                         utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec);
}
