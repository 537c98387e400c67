// Files, which exist only while the program loads.

#include "engine.h"

static const char APP[] = "/app/";

static const php_stream_wrapper_ops *plain;
static php_stream_wrapper_ops replaced;
static FILE *inputs;

static void note_input(const char *name) {
    char path[MAXPATHLEN];
    if (!expand_filepath(name, path) || strncmp(path, APP, sizeof APP - 1) != 0) return;

    // A fatal error may come at any time.
    fprintf(inputs, "%s\n", path);
    fflush(inputs);
}

static php_stream *open_and_note(php_stream_wrapper *wrapper, const char *name, const char *mode,
                                 int options, zend_string **opened, php_stream_context *context) {
    note_input(name);
    return plain->stream_opener(wrapper, name, mode, options, opened, context);
}

static php_stream *refuse(php_stream_wrapper *wrapper, const char *name, const char *mode,
                          int options, zend_string **opened, php_stream_context *context) {
    (void)name;
    (void)mode;
    (void)opened;
    (void)context;
    php_stream_wrapper_log_error(wrapper, options, "a hook has no files; load it at the top level");
    return NULL;
}

// With this, `require_once` still knows the files that were loaded.
static zend_string *resolve_by_name(zend_string *name) {
    char path[MAXPATHLEN];
    if (!expand_filepath_with_mode(ZSTR_VAL(name), path, NULL, 0, CWD_EXPAND)) return NULL;
    return zend_string_init(path, strlen(path), false);
}

void engine_track_files(void) {
    inputs = fopen("/work/inputs", "w");
    if (!inputs) abort();

    plain = php_plain_files_wrapper.wops;
    replaced = *plain;
    replaced.stream_opener = open_and_note;
    php_plain_files_wrapper.wops = &replaced;
}

void engine_close_files(void) {
    fclose(inputs);
    replaced.stream_opener = refuse;
    zend_resolve_path = resolve_by_name;
    realpath_cache_clean();
}
