// Errors that are not exceptions: warnings, fatal errors, `exit` and endless recursion.

#include "engine.h"

#include <zend_exceptions.h>

// A page of PHP's call stack has 256 KiB, so this is 16 MiB: some 100,000 calls of a small
// function.
enum { MOST_CALL_PAGES = 64 };

// NOLINTBEGIN(bugprone-signed-bitwise): PHP's flags are signed.

static const char APP[] = "/app/";

static void (*record_error)(int, zend_string *, uint32_t, zend_string *);
static uint32_t syntax_column;

static bool is_in_app(const zend_string *file) {
    return file && strncmp(ZSTR_VAL(file), APP, sizeof APP - 1) == 0;
}

// An error inside the SDK is given the place of the app's call.
static void find_place_in_app(zend_string **file, uint32_t *line) {
    const zend_execute_data *call = EG(current_execute_data);
    for (; call && !is_in_app(*file); call = call->prev_execute_data) {
        if (!call->func || !ZEND_USER_CODE(call->func->type)) continue;
        if (!is_in_app(call->func->op_array.filename)) continue;

        *file = call->func->op_array.filename;
        *line = call->opline->lineno;
    }
}

static const char *describe(int type) {
    if (type & E_FATAL_ERRORS) return "Fatal error";
    if (type & (E_DEPRECATED | E_USER_DEPRECATED)) return "Deprecated";
    if (type & (E_NOTICE | E_USER_NOTICE)) return "Notice";
    return "Warning";
}

static void log_error(int type, zend_string *file, uint32_t line, const zend_string *message) {
    find_place_in_app(&file, &line);
    const char *path = file ? ZSTR_VAL(file) : "unknown";
    if (is_in_app(file)) path += sizeof APP - 1;

    // It is not on the heap, which may be full.
    char text[4096];
    snprintf(text, sizeof text, "%s:%u: %s: %s", path, line, describe(type), ZSTR_VAL(message));
    engine_log(type & E_FATAL_ERRORS ? "error" : "warn", text);
}

static void on_error(int type, zend_string *file, uint32_t line, zend_string *message) {
    if (type & E_FATAL_ERRORS) {
        log_error(type, file, line, message);
        exit(EXIT_FAILURE);
    }

    bool is_reported = (type & EG(error_reporting)) && EG(error_handling) == EH_NORMAL;
    if (is_reported) log_error(type, file, line, message);
    record_error(type, file, line, message);
}

static ZEND_NAMED_FUNCTION(refuse_exit) {
    (void)return_value;
    zend_string *status =
        ZEND_NUM_ARGS() > 0 ? zval_get_string(ZEND_CALL_ARG(execute_data, 1)) : ZSTR_EMPTY_ALLOC();
    zend_error_noreturn(E_ERROR, "exit(%s) was called; return or throw instead", ZSTR_VAL(status));
}

// A ParseError has no column, but as it is thrown the scanner is still at the offending token.
static void note_syntax_column(zend_object *exception) {
    if (!exception || exception->ce != zend_ce_parse_error) return;
    if (!CG(in_compilation) || !LANG_SCNG(yy_text)) return;

    uint32_t line = 1;
    uint32_t column = 1;
    for (const unsigned char *at = LANG_SCNG(yy_start); at < LANG_SCNG(yy_text); at++) {
        bool continues_character = (*at & 0xC0) == 0x80;
        if (!continues_character) column++;
        if (*at == '\n') {
            line++;
            column = 1;
        }
    }
    syntax_column = line == (uint32_t)CG(zend_lineno) ? column : 0;
}

// syntax_column(): int. It is that of the last ParseError, or 0 if it is not known.
ZEND_FUNCTION(tenter_syntax_column) {
    (void)execute_data;
    RETURN_LONG(syntax_column);
}

void engine_catch_errors(void) {
    record_error = zend_error_cb;
    zend_error_cb = on_error;
    zend_throw_exception_hook = note_syntax_column;

    const char *const names[] = {"exit", "die"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        zend_function *found =
            zend_hash_str_find_ptr(CG(function_table), names[i], strlen(names[i]));
        if (found) found->internal_function.handler = refuse_exit;
    }
}

void engine_limit_stack(size_t size) {
    EG(stack_base) = zend_call_stack_position();
    EG(stack_limit) = zend_call_stack_limit(EG(stack_base), size, 0);
}

void engine_check_call_depth(void) {
    int count = 0;
    for (zend_vm_stack page = EG(vm_stack); page; page = page->prev) count++;

    if (count >= MOST_CALL_PAGES) {
        zend_error_noreturn(E_ERROR, "Maximum call stack size reached. Infinite recursion?");
    }
}

// NOLINTEND(bugprone-signed-bitwise)
