// Code points, to and from UTF-8.

#include "native.h"

static const uint8_t LEAD_BITS[] = {0x00, 0xC0, 0xE0, 0xF0};

uint32_t native_read_code_point(const char **at) {
    uint32_t lead = (uint8_t)*(*at)++;
    int following = (lead >= 0xC0) + (lead >= 0xE0) + (lead >= 0xF0);

    uint32_t code_point = lead - LEAD_BITS[following];
    while (following-- > 0) code_point = (code_point << 6U) | ((uint8_t)*(*at)++ & 0x3FU);
    return code_point;
}

void native_add_code_point(luaL_Buffer *buffer, uint32_t code_point) {
    unsigned following = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);

    luaL_addchar(buffer, (char)(LEAD_BITS[following] | (code_point >> (6 * following))));
    while (following-- > 0) {
        luaL_addchar(buffer, (char)(0x80U | ((code_point >> (6 * following)) & 0x3FU)));
    }
}
