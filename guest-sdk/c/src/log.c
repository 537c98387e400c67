// Formatting, the log, and panics.

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "internal.h"

__attribute__((format(printf, 1, 0))) static char *format_list(const char *format, va_list list) {
    va_list again;
    va_copy(again, list);
    int size = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (size < 0) tenter_crash("a format could not be applied");
    char *text = tenter_reserve((size_t)size + 1);
    (void)vsnprintf(text, (size_t)size + 1, format, list);
    return text;
}

char *tenter_format(const char *format, ...) {
    va_list list;
    va_start(list, format);
    char *text = format_list(format, list);
    va_end(list);
    return text;
}

void tenter_log(tenter_level level, const char *format, ...) {
    va_list list;
    va_start(list, format);
    tenter_host_log(level, tenter_to_host(format_list(format, list)));
    va_end(list);
}

void tenter_crash(const char *message) {
    (void)fflush(NULL);
    tenter_host_log(TENTER_LOG_ERROR, tenter_to_host(message));
    abort();
}

void tenter_panic(const char *format, ...) {
    va_list list;
    va_start(list, format);
    const char *message = format_list(format, list);
    va_end(list);
    tenter_crash(message);
}
