# shellcheck shell=sh
# Sourced by a `prepare` script that compiles C, and whose interpreter lists the package `zig`.

export ZIG_GLOBAL_CACHE_DIR="$CACHE/zig" ZIG_LOCAL_CACHE_DIR="$CACHE/zig"

zig() { "$PACKAGE_ZIG/ziglang/zig" "$@"; }

# wasm_cc ARGUMENT...: the C compiler, for WASI preview 1. `#include "bridge.h"` finds the bridge.
wasm_cc() {
  zig cc --target=wasm32-wasi -O2 -g0 -DNDEBUG -I "$SDK/interpreters/bridge" "$@"
}

# link_engine OUTPUT ARGUMENT...: links sources and objects with the bridge. The stack is 1 MiB, and
# comes first in memory, so that an overflow traps. libc would bring 1 MB of DWARF.
link_engine() {
  wasm_cc -mexec-model=reactor -Wl,-z,stack-size=1048576 -Wl,--strip-debug \
    "$SDK"/interpreters/bridge/*.c -o "$@"
}
