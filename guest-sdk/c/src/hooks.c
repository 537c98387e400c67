// The table that TENTER_HOOKS makes.

#include <string.h>

#include "internal.h"

tenter_span tenter_next_hook(const char **names) {
    const char *start = *names + strspn(*names, ", ");
    size_t size = strcspn(start, ", ");
    *names = start + size;
    return (tenter_span){start, size};
}

tenter_error *tenter_run(tenter_context *ctx, const char *hook) {
    const char *names = tenter_hook_names;
    for (size_t i = 0;; i++) {
        tenter_span name = tenter_next_hook(&names);
        if (!name.size) return tenter_internal(tenter_join("no hook is named `", hook, "`"));
        if (strlen(hook) == name.size && memcmp(hook, name.bytes, name.size) == 0) {
            return tenter_hooks[i](ctx);
        }
    }
}
