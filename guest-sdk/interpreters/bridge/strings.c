// Strings, and lists of them.

#include <string.h>

#include "internal.h"

bridge_string bridge_from_c(const char *text) { return (bridge_string){text, strlen(text)}; }

bool bridge_equals(bridge_string string, const char *text) {
    return string.size == strlen(text) && memcmp(string.bytes, text, string.size) == 0;
}

bridge_string bridge_copy(bridge_string string) {
    char *bytes = bridge_allocate(string.size);
    memcpy(bytes, string.bytes, string.size);
    return (bridge_string){bytes, string.size};
}

bridge_string bridge_digits(uint64_t number) {
    char digits[20];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + (number % 10));
        number /= 10;
    } while (number > 0);

    return bridge_copy((bridge_string){digits + start, sizeof digits - start});
}

bridge_list bridge_join(bridge_list first, bridge_list second) {
    size_t count = first.count + second.count;
    bridge_string *items = bridge_allocate(count * sizeof *items);

    for (size_t i = 0; i < first.count; i++) items[i] = first.items[i];
    for (size_t i = 0; i < second.count; i++) items[first.count + i] = second.items[i];
    return (bridge_list){items, count};
}

bridge_list bridge_list_to_utf8(bridge_list list, size_t first_text) {
    bridge_string *items = bridge_allocate(list.count * sizeof *items);
    for (size_t i = 0; i < list.count; i++) {
        items[i] = i < first_text ? list.items[i] : bridge_to_utf8(list.items[i]);
    }
    return (bridge_list){items, list.count};
}
