# The changes that `prepare` makes to Lua's configuration.

# Lua cuts a file's name to this size in its messages.
s/^#define LUA_IDSIZE.*/#define LUA_IDSIZE 256/

/^#define luaconf_h$/a\
#include "port.h"
