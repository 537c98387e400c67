// Digests, and random bytes.

#include <unistd.h>

#include "native.h"

enum { LARGEST_DIGEST_SIZE = 64, LARGEST_ENTROPY_SIZE = 256 };

// These are in hashes.zig.
typedef size_t hash_function(const char *bytes, size_t size, char *out);
hash_function native_md5;
hash_function native_sha1;
hash_function native_sha256;
hash_function native_sha384;
hash_function native_sha512;

static int digest(lua_State *L, hash_function *hash) {
    size_t size = 0;
    const char *bytes = luaL_checklstring(L, 1, &size);

    char out[LARGEST_DIGEST_SIZE];
    lua_pushlstring(L, out, hash(bytes, size, out));
    return 1;
}

static int md5(lua_State *L) { return digest(L, native_md5); }

static int sha1(lua_State *L) { return digest(L, native_sha1); }

static int sha256(lua_State *L) { return digest(L, native_sha256); }

static int sha384(lua_State *L) { return digest(L, native_sha384); }

static int sha512(lua_State *L) { return digest(L, native_sha512); }

static int random_bytes(lua_State *L) {
    lua_Integer remaining = luaL_checkinteger(L, 1);

    luaL_Buffer bytes;
    luaL_buffinit(L, &bytes);
    while (remaining > 0) {
        size_t size = remaining < LARGEST_ENTROPY_SIZE ? (size_t)remaining : LARGEST_ENTROPY_SIZE;
        if (getentropy(luaL_prepbuffsize(&bytes, size), size) != 0) {
            return luaL_error(L, "the system has no randomness");
        }
        luaL_addsize(&bytes, size);
        remaining -= (lua_Integer)size;
    }

    luaL_pushresult(&bytes);
    return 1;
}

void native_push_digests(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"md5", md5},       {"sha1", sha1},     {"sha256", sha256},
        {"sha384", sha384}, {"sha512", sha512}, {"random_bytes", random_bytes},
        {NULL, NULL},
    };
    luaL_newlib(L, functions);
}
