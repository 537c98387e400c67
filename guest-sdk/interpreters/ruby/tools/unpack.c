// unpack MODULE FOLDER: copies /usr/local/lib/ruby out of ruby+stdlib.wasm.
//
// The package has the standard library in no other form. It was packed by wasi-vfs, whose tree of
// files lies in the module's memory. The tree is made of these, with fields of 32 bits:
//
//     entry    link, name, next entry
//     link     parent link, node
//     node     is a folder (one byte), size, first entry or contents

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MEMORY_SIZE = 64 * 1024 * 1024, PATH_SIZE = 4096 };
enum { HEADER_SIZE = 8, DATA_SECTION = 11, PASSIVE_SEGMENT = 1 };

// The last byte is never written, and so ends any name.
static char memory[MEMORY_SIZE + 1];

static _Noreturn void fail(const char *reason, const char *subject) {
    (void)fprintf(stderr, "%s: %s\n", reason, subject);
    exit(1);
}

// LEB128. Addresses are signed, but none is negative.
static uint32_t read_number(FILE *module) {
    uint32_t number = 0;
    for (unsigned shift = 0; shift < 32; shift += 7) {
        int byte = fgetc(module);
        if (byte == EOF) break;

        number |= ((uint32_t)byte & 0x7fU) << shift;
        if (byte < 0x80) return number;
    }
    fail("cannot read Ruby's module", "it is cut short");
}

static void skip(FILE *module, uint32_t size) {
    if (fseek(module, (long)size, SEEK_CUR) != 0) fail("cannot read Ruby's module", "cannot seek");
}

static void load_segment(FILE *module) {
    if (read_number(module) == PASSIVE_SEGMENT) {
        skip(module, read_number(module));
        return;
    }

    // The address is between `i32.const` and `end`.
    skip(module, 1);
    uint32_t address = read_number(module);
    skip(module, 1);

    uint32_t size = read_number(module);
    if ((uint64_t)address + size > MEMORY_SIZE || fread(memory + address, 1, size, module) < size) {
        fail("cannot read Ruby's module", "a data segment is out of bounds");
    }
}

static void load_memory(const char *path) {
    FILE *module = fopen(path, "rb");
    if (!module) fail("cannot open", path);

    skip(module, HEADER_SIZE);
    while (read_number(module) != DATA_SECTION) skip(module, read_number(module));

    (void)read_number(module);
    for (uint32_t count = read_number(module); count > 0; count--) load_segment(module);
    (void)fclose(module);
}

// 0 outside the memory, since the search for the tree follows numbers that are not addresses.
static uint32_t field(uint32_t record, uint32_t index) {
    if (record > MEMORY_SIZE - 12) return 0;

    uint32_t value;
    memcpy(&value, memory + record + (index * sizeof value), sizeof value);
    return value;
}

static const char *name_of(uint32_t entry) {
    return field(entry, 1) < MEMORY_SIZE ? memory + field(entry, 1) : "";
}

static uint32_t node_of(uint32_t entry) { return field(field(entry, 0), 1); }

static bool is_folder(uint32_t node) { return (field(node, 0) & 0xffU) == 1; }

// The entry of that name in a folder, or 0.
static uint32_t find_child(uint32_t folder, const char *name) {
    if (!is_folder(node_of(folder))) return 0;

    uint32_t entry = field(node_of(folder), 2);
    while (entry && strcmp(name_of(entry), name) != 0) entry = field(entry, 2);
    return entry;
}

static uint32_t find_library(void) {
    for (uint32_t entry = 0; entry < MEMORY_SIZE; entry += 4) {
        if (strcmp(name_of(entry), "local") != 0) continue;

        uint32_t library = find_child(find_child(entry, "lib"), "ruby");
        if (library) return library;
    }
    fail("cannot read Ruby's module", "it has no standard library");
}

static void write_file(uint32_t node, const char *path) {
    uint32_t size = field(node, 1);
    uint32_t contents = field(node, 2);
    if ((uint64_t)contents + size > MEMORY_SIZE) fail("out of bounds", path);

    FILE *file = fopen(path, "wb");
    if (!file) fail("cannot create", path);

    size_t written = fwrite(memory + contents, 1, size, file);
    if (fclose(file) != 0 || written < size) fail("cannot write", path);
}

static void write_tree(uint32_t node, const char *path) {
    if (!is_folder(node)) {
        write_file(node, path);
        return;
    }
    if (mkdir(path, 0777) != 0) fail("cannot create", path);

    for (uint32_t entry = field(node, 2); entry; entry = field(entry, 2)) {
        char child[PATH_SIZE];
        int length = snprintf(child, sizeof child, "%s/%s", path, name_of(entry));
        if (length >= PATH_SIZE) fail("too long a path", path);

        write_tree(node_of(entry), child);
    }
}

int main(int count, char **arguments) {
    if (count != 3) fail("usage", "unpack MODULE FOLDER");

    load_memory(arguments[1]);
    write_tree(node_of(find_library()), arguments[2]);
    return 0;
}
