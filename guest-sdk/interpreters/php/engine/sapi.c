// What PHP asks of the server that it is embedded in.

#include "engine.h"

#include <SAPI.h>
#include <php_main.h>

static char SETTINGS[] = "date.timezone=UTC\n"
                         "display_errors=0\n"
                         "html_errors=0\n"
                         "log_errors=0\n"
                         "max_execution_time=0\n"
                         "max_input_time=-1\n"
                         "memory_limit=-1\n"
                         "zend.exception_ignore_args=1\n";

ZEND_BEGIN_ARG_INFO_EX(call_arguments, 0, 0, 1)
ZEND_ARG_INFO(0, operation)
ZEND_ARG_INFO(0, arguments)
ZEND_END_ARG_INFO()

ZEND_BEGIN_ARG_INFO_EX(no_arguments, 0, 0, 0)
ZEND_END_ARG_INFO()

// clang-format off
static const zend_function_entry FUNCTIONS[] = {
    ZEND_NS_FALIAS("Tenter\\Engine", call, tenter_call, call_arguments)
    ZEND_NS_FALIAS("Tenter\\Engine", syntax_column, tenter_syntax_column, no_arguments)
    ZEND_FE_END
};
// clang-format on

static size_t print(const char *bytes, size_t size) {
    size_t written = 0;
    while (written < size) {
        ssize_t count = write(STDOUT_FILENO, bytes + written, size - written);
        if (count <= 0) break;
        written += (size_t)count;
    }
    return written;
}

static void log_message(const char *message, int priority) {
    (void)priority;
    engine_log("warn", message);
}

static int skip_headers(sapi_headers_struct *headers) {
    (void)headers;
    return SAPI_HEADER_SENT_SUCCESSFULLY;
}

static char *no_cookies(void) { return NULL; }

static sapi_module_struct server = {
    .name = "embed",
    .pretty_name = "Tenter",
    .ub_write = print,
    .sapi_error = zend_error,
    .send_headers = skip_headers,
    .read_cookies = no_cookies,
    .log_message = log_message,
    .php_ini_ignore = 1,
    .phpinfo_as_text = 1,
};

static void define_stream(const char *name, int descriptor) {
    php_stream *stream = php_stream_fopen_from_fd(descriptor, "wb", NULL);
    if (!stream) abort();
    stream->flags |= PHP_STREAM_FLAG_NO_CLOSE;

    zend_constant constant;
    php_stream_to_zval(stream, &constant.value);
    ZEND_CONSTANT_SET_FLAGS(&constant, 0, 0);
    constant.name = zend_string_init_interned(name, strlen(name), false);
    zend_register_constant(&constant);
}

void engine_start_php(void) {
    // PHP's own allocator needs mmap.
    setenv("USE_ZEND_ALLOC", "0", 1);

    sapi_startup(&server);
    server.ini_entries = SETTINGS;
    server.additional_functions = FUNCTIONS;
    if (php_module_startup(&server, NULL) != SUCCESS) abort();
    unsetenv("USE_ZEND_ALLOC");

    engine_install_heap();
    if (php_request_startup() != SUCCESS) abort();
    PG(during_request_startup) = 0;
    SG(headers_sent) = 1;
    SG(request_info).no_headers = 1;

    define_stream("STDOUT", STDOUT_FILENO);
    define_stream("STDERR", STDERR_FILENO);
}
