# Lua's errors and yields, without longjmp or wasm exceptions.
#
# `engine_throw` sets a global and returns. unwind.awk has every other function look at that global
# after each call, and return at once if it is set. So the stack unwinds as far as the nearest
# `engine_try`, which clears the global and puts back the stack pointer. Like longjmp, this runs no
# C on the way.

    .globaltype __stack_pointer, i32

    .globl engine_unwinding
    .globaltype engine_unwinding, i32
engine_unwinding:

    .section .text.engine_throw,"",@
    .globl engine_throw
engine_throw:
    .functype engine_throw () -> ()
    i32.const 1
    global.set engine_unwinding
    end_function

    .section .text.engine_try,"",@
    .globl engine_try
engine_try:
    .functype engine_try (i32, i32, i32) -> ()
    global.get __stack_pointer

    local.get 1
    local.get 2
    local.get 0
    call_indirect (i32, i32) -> ()

    global.set __stack_pointer
    i32.const 0
    global.set engine_unwinding
    end_function
