// How Ruby calls the bridge.
//
// ruby.wasm was built for a JavaScript host, and `JS.eval(request).to_s` sends that host one string
// and takes another back. Here each is a list, in which an item is a 32-bit size and its bytes.
//
// A request is an operation's name and its arguments. A reply is "ok" or "error", and the bridge's
// list. The operation `answer` is the adapter's own, and keeps its arguments for `engine_answer`.

#include <stdlib.h>
#include <string.h>

#include "engine.h"

// What `eval-js` gives: a JavaScript value, which is here of no interest, or an exception.
typedef struct {
    bool threw;
    uint32_t handle;
} evaluation;

static const bridge_string ANSWER = {"answer", 6};
static const bridge_string OK = {"ok", 2};
static const bridge_string ERROR = {"error", 5};

static bridge_reply reply;
static bridge_list answer;

static void *allocate(size_t size) {
    void *block = malloc(size);
    if (!block) abort();
    return block;
}

static bridge_string read_item(const char **cursor) {
    size_t size;
    memcpy(&size, *cursor, sizeof size);

    bridge_string item = {*cursor + sizeof size, size};
    *cursor = item.bytes + size;
    return item;
}

static char *write_item(char *cursor, bridge_string item) {
    memcpy(cursor, &item.size, sizeof item.size);
    memcpy(cursor + sizeof item.size, item.bytes, item.size);
    return cursor + sizeof item.size + item.size;
}

// The items point into the message. The caller frees the list.
static bridge_list decode(const char *start, const char *end) {
    size_t count = 0;
    for (const char *cursor = start; cursor < end; count++) read_item(&cursor);

    bridge_string *items = allocate((count + 1) * sizeof *items);
    for (size_t i = 0; i < count; i++) items[i] = read_item(&start);
    return (bridge_list){items, count};
}

static void keep_answer(const char *start, const char *end) {
    static char *message;
    free(message);
    free((void *)answer.items);

    size_t size = (size_t)(end - start);
    message = memcpy(allocate(size + 1), start, size);
    answer = decode(message, message + size);
}

bridge_list engine_answer(void) { return answer; }

// NOLINTBEGIN(misc-use-internal-linkage): the linker exports no static function.

FOR_RUBY("eval-js") void engine_request(char *request, size_t size, evaluation *result) {
    const char *cursor = request;
    bridge_string name = read_item(&cursor);

    if (name.size == ANSWER.size && memcmp(name.bytes, ANSWER.bytes, name.size) == 0) {
        keep_answer(cursor, request + size);
        reply = (bridge_reply){0};
    } else {
        bridge_list arguments = decode(cursor, request + size);
        reply = bridge_call(bridge_find_operation(name), arguments);
        free((void *)arguments.items);
    }
    *result = (evaluation){0};
}

// Ruby frees the message.
FOR_RUBY("js-value-to-string") void engine_reply(uint32_t handle, bridge_string *message) {
    (void)handle;
    bridge_string outcome = reply.failed ? ERROR : OK;

    size_t size = sizeof size + outcome.size;
    for (size_t i = 0; i < reply.list.count; i++) size += sizeof size + reply.list.items[i].size;

    char *bytes = allocate(size);
    char *cursor = write_item(bytes, outcome);
    for (size_t i = 0; i < reply.list.count; i++) cursor = write_item(cursor, reply.list.items[i]);
    *message = (bridge_string){bytes, size};

    reply = (bridge_reply){0};
    bridge_release();
}

FOR_RUBY("resource_drop_js-abi-value") void engine_drop_handle(uint32_t handle) { (void)handle; }

// NOLINTEND(misc-use-internal-linkage)
