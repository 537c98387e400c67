# Follows PHP's own Makefile, and gathers its objects in libphp.a.

# -O1 compiles faster than -O2, which is kept for where a hook spends its time. The optimizer serves
# only OPcache, which is not here, so the linker drops nearly all of it.
LEVEL = -O1
Zend/zend_execute.lo Zend/zend_hash.lo Zend/zend_operators.lo: LEVEL = -O2
Zend/Optimizer/%.lo: LEVEL = -O0 -fno-sanitize=undefined -fno-stack-protector

EXTRA_CFLAGS = $(LEVEL) -include port.h -ffile-prefix-map=$(CURDIR)/=

# The slowest comes first, so that no core waits for it at the end.
libphp.a: Zend/zend_execute.lo $(PHP_GLOBAL_OBJS) main/internal_functions.lo
	$(AR) rcs $@ $^
