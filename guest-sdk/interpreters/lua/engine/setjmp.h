// Lua includes this header, and WASI's own refuses to compile without wasm exceptions. Lua uses
// nothing from it, given port.h.
