// What the host calls.

#include <stdlib.h>

#include "internal.h"

bool bridge_is_loading;

// NOLINTBEGIN(misc-use-internal-linkage): the linker exports no static function.

EXPORT("wizer-initialize") void bridge_export_initialize(void) {
    bridge_is_loading = true;
    adapter_load();
    bridge_is_loading = false;

    bridge_release();
}

EXPORT("hooks") const bridge_list *bridge_export_hooks(void) {
    static bridge_list names;
    names = bridge_list_to_utf8(adapter_hooks(), 0);
    return &names;
}

EXPORT("run") const abi_result *bridge_export_run(char *hook, size_t size) {
    hook[size] = '\0';
    bridge_list error = adapter_run((bridge_string){hook, size});
    free(hook);

    static abi_result result;
    result.failed = error.count > 0;
    if (result.failed) result.error = bridge_lower_error(error);
    return &result;
}

// The host calls these once it has read the result.
EXPORT("cabi_post_hooks") void bridge_export_post_hooks(const bridge_list *names) {
    (void)names;
    bridge_release();
}

EXPORT("cabi_post_run") void bridge_export_post_run(const abi_result *result) {
    (void)result;
    bridge_release();
}

// NOLINTEND(misc-use-internal-linkage)
