// PHP jumps only to abandon a request after a fatal error. The engine has logged it by then, and
// the host drops the instance, so a trap does as well. Exceptions need no jump.

#ifndef PORT_SETJMP_H
#define PORT_SETJMP_H

typedef int jmp_buf[1];
typedef int sigjmp_buf[1];

#define setjmp(buffer) 0
#define sigsetjmp(buffer, save_mask) 0
#define longjmp(buffer, value) __builtin_trap()
#define siglongjmp(buffer, value) __builtin_trap()

#endif
