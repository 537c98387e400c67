#include <math.h>

#include "test.h"

static const char *reprinted(const char *text) {
    const tenter_json *json = tenter_parse(text);
    return json ? tenter_print(json) : NULL;
}

TEST(text_is_read_and_written_without_rounding) {
    ASSERT_TEXT(reprinted(" { \"a\" : [ 1.50 , -0 , 1E+400 , 9007199254740993 ] ,\n\"\" : { } } "),
                "{\"a\":[1.50,-0,1E+400,9007199254740993],\"\":{}}");
    ASSERT_TEXT(reprinted("[true,false,null,[]]"), "[true,false,null,[]]");
}

TEST(malformed_text_is_refused) {
    const char *const texts[] = {
        "",    " ",   "nul",     "01",        "1.",          ".5",     "-",       "+1",
        "1e",  "1 2", "[1,]",    "[,]",       "[1}",         "{a:1}",  "{\"a\"}", "{\"a\":1,}",
        "'a'", "\"a", "\"\\x\"", "\"\\u12\"", "\"\\u12g4\"", "\"\n\"", "NaN",
    };
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) assert(!tenter_parse(texts[i]));
    assert(!tenter_parse(NULL));
    assert(!tenter_parse_bytes("1\0", 2));
}

TEST(text_cut_short_is_refused_without_reading_past_its_end) {
    const char *whole = "{\"a\\n\": [-1.5e+3, true, null, \"\\ud83e\\udd80\"]}";
    for (size_t size = 1; size <= strlen(whole); size++) {
        const char *part = memcpy(tenter_alloc(size, 1), whole, size);
        assert((tenter_parse_bytes(part, size) != NULL) == (size == strlen(whole)));
    }
}

static const char *nested(size_t depth) {
    char *text = tenter_alloc(2 * depth + 1, 1);
    memset(text, '[', depth);
    memset(text + depth, ']', depth);
    return text;
}

TEST(depth_is_bounded) {
    ASSERT_TEXT(reprinted(nested(128)), nested(128));
    assert(!tenter_parse(nested(129)));
    assert(!tenter_parse(nested(1000000)));
}

TEST(escapes_are_decoded) {
    const tenter_json *json = tenter_parse("\"\\\"\\\\\\/\\b\\f\\n\\r\\t\\u0041\\u00E9\\u6f22\"");
    ASSERT_TEXT(tenter_as_string(json, NULL), "\"\\/\b\f\n\r\tAé漢");
    ASSERT_TEXT(reprinted("\"\\ud83e\\udd80\""), "\"🦀\"");
    ASSERT_TEXT(reprinted("\"\\ud83e\\u0041\\udd80\""), "\"\uFFFDA\uFFFD\"");
}

TEST(a_string_cannot_break_out_of_its_quotes) {
    const char *hostile = "\",\"admin\":true,\"\\\n\x01";
    const char *text = tenter_print(TENTER_OBJECT({hostile, tenter_string(hostile)}));
    const tenter_json *json = tenter_parse(text);
    assert(tenter_length(json) == 1);
    ASSERT_TEXT(tenter_as_string(tenter_member(json, hostile), NULL), hostile);
}

TEST(a_zero_does_not_cut_a_string_short) {
    const char *text = tenter_as_string(tenter_parse("\"admin\\u0000x\""), "");
    ASSERT_TEXT(text, "admin\xC0\x80x");
    ASSERT_TEXT(tenter_print(tenter_string(text)), "\"admin\\u0000x\"");
    ASSERT_TEXT(tenter_print(tenter_string_bytes("a\0b", 3)), "\"a\\u0000b\"");
}

TEST(malformed_utf8_is_written_as_replacement_characters) {
    const char *const texts[] = {"\xFF\x80\xC3", "\xED\xA0\x80", "\xE0\x80\xA2",
                                 "\xF4\x90\x80", "\xF0\x9F\xA6", "\xC0\xA2\xC0"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        ASSERT_TEXT(tenter_print(tenter_string(texts[i])), "\"\uFFFD\uFFFD\uFFFD\"");
    }
    ASSERT_TEXT(tenter_print(tenter_string("\xE6\"")), "\"\uFFFD\\\"\"");
}

TEST(integers_are_exact_to_their_bounds) {
    ASSERT_TEXT(tenter_print(tenter_int(INT64_MIN)), "-9223372036854775808");
    assert(tenter_as_int(tenter_int(INT64_MIN), 0) == INT64_MIN);
    assert(tenter_as_int(tenter_int(INT64_MAX), 0) == INT64_MAX);
    assert(tenter_as_uint(tenter_uint(UINT64_MAX), 0) == UINT64_MAX);
    assert(tenter_is_int(tenter_int(0)));
    assert(!tenter_is_int(tenter_parse("9223372036854775808")));
    assert(!tenter_is_int(tenter_parse("-9223372036854775809")));
    assert(!tenter_is_int(tenter_parse("1.5")));
    assert(tenter_as_uint(tenter_parse("18446744073709551616"), 7) == 7);
    assert(tenter_as_uint(tenter_int(-1), 7) == 7);
}

TEST(doubles_read_back_the_same) {
    ASSERT_TEXT(tenter_print(tenter_double(0.1)), "0.1");
    ASSERT_TEXT(tenter_print(tenter_double(0.1 + 0.2)), "0.30000000000000004");
    assert(tenter_as_double(tenter_double(-2.5e-300), 0) == -2.5e-300);
    assert(tenter_as_double(tenter_parse("1e400"), 7) == 7);
    assert(tenter_type_of(tenter_double(NAN)) == TENTER_TYPE_NULL);
}

TEST(null_and_absent_differ_and_both_give_the_fallback) {
    const tenter_json *json = TENTER_JSON({"null": null, "yes": true});
    assert(tenter_type_of(tenter_member(json, "null")) == TENTER_TYPE_NULL);
    assert(tenter_type_of(tenter_member(json, "other")) == TENTER_TYPE_ABSENT);
    assert(!tenter_member(tenter_at(tenter_member(json, "other"), 3), "deeper"));
    assert(tenter_as_int(tenter_member(json, "null"), 7) == 7);
    assert(tenter_as_bool(tenter_member(json, "yes"), false));
    ASSERT_TEXT(tenter_as_string(tenter_member(json, "yes"), "fallback"), "fallback");
}

TEST(values_are_built_and_changed_in_place) {
    char key[] = "a";
    tenter_json *json = TENTER_OBJECT({key, tenter_string(key)}, {"b", NULL}, {"c", tenter_int(1)},
                                      {"d", TENTER_ARRAY(tenter_bool(false), NULL)});
    key[0] = 'z';
    tenter_put(json, "c", tenter_int(2));
    tenter_push(tenter_member(json, "d"), tenter_string(NULL));
    ASSERT_TEXT(tenter_print(json), "{\"a\":\"a\",\"b\":null,\"c\":2,\"d\":[false,null,null]}");
    tenter_drop(json, "b");
    assert(tenter_length(json) == 3);
    ASSERT_TEXT(tenter_key_at(json, 1), "c");
}

TEST(the_last_of_a_repeated_key_counts_and_a_drop_takes_them_all) {
    tenter_json *json = TENTER_JSON({"a": 1, "a": 2});
    assert(tenter_as_int(tenter_member(json, "a"), 0) == 2);
    tenter_drop(json, "a");
    assert(tenter_length(json) == 0);
}

TEST(equality_ignores_only_order_and_spelling) {
    assert(tenter_equal(TENTER_JSON({"a": 1, "b": [2.0]}), TENTER_JSON({"b": [2], "a": 1})));
    assert(!tenter_equal(TENTER_JSON([1, 2]), TENTER_JSON([2, 1])));
    assert(!tenter_equal(TENTER_JSON({"a": null}), TENTER_JSON({"b": null})));
    assert(!tenter_equal(tenter_int(9007199254740993), tenter_int(9007199254740992)));
    assert(!tenter_equal(tenter_string("1"), tenter_int(1)));
    assert(!tenter_equal(tenter_bool(true), tenter_bool(false)));
    assert(!tenter_equal(tenter_null(), NULL));
}

TEST_PANICS(a_value_that_holds_itself_is_not_printed, "holds itself") {
    tenter_json *array = tenter_array();
    tenter_push(array, array);
    tenter_print(array);
}

TEST_PANICS(a_push_onto_an_object_panics, "needs an array") { tenter_push(tenter_object(), NULL); }

TEST_PANICS(a_malformed_literal_panics, "this is not JSON: {a: 1}") {
    TENTER_JSON({a: 1});
}
