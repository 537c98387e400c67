# shellcheck shell=sh
# The steps that compile PHP for WASI. Each runs in the folder of PHP's source, after zig.sh.

port=$SDK/interpreters/php/port

# PHP has 64-bit integers only where pointers have 64 bits, unless it is told to.
php_defines="-D_GNU_SOURCE -DZEND_ENABLE_ZVAL_LONG64 -D_WASI_EMULATED_GETPID -D_WASI_EMULATED_MMAN"
php_defines="$php_defines -D_WASI_EMULATED_PROCESS_CLOCKS -D_WASI_EMULATED_SIGNAL"

# edit FILE SCRIPT: runs sed on a file, and fails if that changes nothing, as it may in a new PHP.
edit() {
  sed -E "$2" "$1" >"$1.edited"
  if cmp -s "$1" "$1.edited"; then
    echo "This version of PHP cannot be patched: nothing in $1 matches $2" >&2
    return 1
  fi
  mv "$1.edited" "$1"
}

# quietly COMMAND...: shows the end of a command's output, and only if it fails.
quietly() {
  "$@" >step.log 2>&1 && return
  tail -n 40 step.log >&2
  return 1
}

patch_php() {
  # Timestamps after 2038.
  edit ext/date/lib/timelib.h 's/defined\(__x86_64__\)/1/'

  # There is no /dev/urandom, and libc's generator would be frozen in the snapshot.
  edit ext/random/csprng.c 's/^#elif defined\(HAVE_ARC4RANDOM_BUF\)/#elif 1 || 0/'
  edit ext/random/csprng.c 's/arc4random_buf\(bytes/engine_random_bytes(bytes/'

  # Nothing else stops a function that calls itself before the memory is full.
  edit Zend/zend_execute.c '/^ZEND_API void\* zend_vm_stack_extend/,/^}/s/stack = EG\(vm_stack\);/engine_check_call_depth(); &/'

  # These compare an offset with a string's length as a size_t, which would lose its upper half.
  for file in Zend/zend_execute.c ext/standard/string.c ext/mbstring/mbstring.c; do
    edit "$file" 's/\(size_t\) ?(f|l|from|len|length|lval|offset)([^a-z_])/(zend_ulong)\1\2/g'
  done
  edit Zend/zend_execute.c 's/(zend_string_extend\(s, )\(zend_ulong\)offset/\1MIN(offset, INT_MAX)/'

  # PHP measures the stack in memory, of which nested generators would use too little to be stopped
  # before the host's own stack ends.
  edit Zend/zend_generators.c '/^ZEND_API void zend_generator_resume/,/^}/s/^[{]/{ char padding[256]; __asm__ volatile("" : : "r"(padding) : "memory");/'

  # A missing trait throws, as a missing parent does, so that the build can leave its class out.
  edit Zend/zend_inheritance.c 's/(lc_name, ZEND_FETCH_CLASS_TRAIT)\)/\1 | ZEND_FETCH_CLASS_EXCEPTION)/'

  # A fiber needs a second stack.
  edit Zend/zend_fibers.c '/^static zend_fiber_stack \*zend_fiber_stack_allocate/,/^}/s/void \*pointer;/& zend_throw_error(NULL, "Fibers cannot run in a hook"); return NULL;/'
}

configure_php() {
  # configure splits its variables at spaces, which the paths of Zig and the SDK may hold.
  ln -s "$PACKAGE_ZIG/ziglang" ziglang
  cp -R "$port/include" port

  # configure cannot run what it compiles, so it is given the answers that it would get wrong.
  quietly env PHP_UNAME=wasi PHP_BUILD_SYSTEM=wasi ./configure --host=wasm32-wasi \
    CC="$PWD/ziglang/zig cc --target=wasm32-wasi" AR="$PWD/ziglang/zig ar" RANLIB=: \
    CFLAGS="-O1 -g0 -w" CPPFLAGS="-I$PWD/port -DNDEBUG $php_defines" \
    ac_cv_func_getrusage=no ac_cv_func_mmap=no php_cv_have_stack_limit=yes \
    php_cv_sizeof_ptrdiff_t=4 php_cv_sizeof_ssize_t=4 \
    --disable-all --disable-cgi --disable-cli --disable-phpdbg --enable-embed=static \
    --disable-fiber-asm --disable-ipv6 --disable-mbregex --disable-zend-signals \
    --without-pcre-jit --without-valgrind \
    --enable-bcmath --enable-ctype --enable-filter --enable-mbstring --enable-tokenizer

  # phpinfo() would hold this machine's paths.
  edit main/build-defs.h 's/^(#define CONFIGURE_COMMAND).*/\1 ""/'
  # libtool, a long shell script, would run for each file.
  edit Makefile 's/[$]\(LIBTOOL\).* --mode=compile //'
}

compile_php() {
  quietly make -j "$(getconf _NPROCESSORS_ONLN)" -f Makefile -f "$port/objects.mk" libphp.a
}

link_php() {
  # shellcheck disable=SC2086 # It is a list of words.
  link_engine "$1" $php_defines -I port -I . -I main -I Zend -I TSRM \
    "$SDK"/interpreters/php/engine/*.c "$port/missing.c" libphp.a
}
