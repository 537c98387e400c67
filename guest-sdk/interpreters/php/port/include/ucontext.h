// WebAssembly cannot switch stacks. `Fiber::start` throws before it would come to these.

#ifndef PORT_UCONTEXT_H
#define PORT_UCONTEXT_H

#include <stddef.h>

typedef struct ucontext {
    struct ucontext *uc_link;
    struct {
        void *ss_sp;
        size_t ss_size;
        int ss_flags;
    } uc_stack;
} ucontext_t;

#define getcontext(context) __builtin_trap()
#define makecontext(...) __builtin_trap()
#define swapcontext(from, to) __builtin_trap()

#endif
