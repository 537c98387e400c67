-- Digests and random bytes, for unit tests. MD5 is RFC 1321, and the others are FIPS 180-4.

local sha2_constants = require "tenter.portable.sha2_constants"

local portable = {}

local WORD = 0xFFFFFFFF

local function rotate_left(word, count)
  return (word << count | (word & WORD) >> (32 - count)) & WORD
end

-- Pads the message, and has `compress` mix each block of 16 words into a copy of the state, which is
-- then added to it. `order` and `size` are those of a word, as `string.pack` has them.
local function digest(message, order, size, initial, compress)
  local format = order .. "I" .. size
  local mask = -1 >> (64 - 8 * size)
  local length = string.pack(order .. "I" .. 2 * size, 8 * #message)
  local padded = message .. "\x80" .. ("\0"):rep((-#message - 1 - #length) % (16 * size)) .. length

  local state = { table.unpack(initial) }
  for start = 1, #padded, 16 * size do
    local words = { string.unpack(format:rep(16), padded, start) }
    for index, word in ipairs { compress(words, table.unpack(state)) } do
      state[index] = (state[index] + word) & mask
    end
  end
  return string.pack(format:rep(#state), table.unpack(state))
end

local MD5_SHIFTS = { { 7, 12, 17, 22 }, { 5, 9, 14, 20 }, { 4, 11, 16, 23 }, { 6, 10, 15, 21 } }

local function compress_md5(words, a, b, c, d)
  for step = 0, 63 do
    local round = step // 16 + 1
    local mixed = ({ b & c | ~b & d, d & b | ~d & c, b ~ c ~ d, c ~ (b | ~d) })[round]
    local word = words[({ step, 5 * step + 1, 3 * step + 5, 7 * step })[round] % 16 + 1]
    local constant = math.floor(math.abs(math.sin(step + 1)) * 2 ^ 32)

    local rotated = rotate_left(a + mixed + constant + word, MD5_SHIFTS[round][step % 4 + 1])
    a, b, c, d = d, (b + rotated) & WORD, b, c
  end
  return a, b, c, d
end

local SHA1_CONSTANTS = { 0x5A827999, 0x6ED9EBA1, 0x8F1BBCDC, 0xCA62C1D6 }

local function compress_sha1(words, a, b, c, d, e)
  for step = 1, 80 do
    if step > 16 then
      words[step] = rotate_left(words[step - 3] ~ words[step - 8] ~ words[step - 14] ~ words[step - 16], 1)
    end

    local round = (step - 1) // 20 + 1
    local mixed = ({ b & c | ~b & d, b ~ c ~ d, b & c | b & d | c & d, b ~ c ~ d })[round]
    local sum = rotate_left(a, 5) + mixed + e + SHA1_CONSTANTS[round] + words[step]
    a, b, c, d, e = sum & WORD, a, rotate_left(b, 30), c, d
  end
  return a, b, c, d, e
end

-- SHA-256 and SHA-512 differ in the size of a word, in their steps, and in how far they rotate.
local function sha2(variant, initial_words)
  local bits = 8 * variant.size
  local mask = -1 >> (64 - bits)

  local function rotate(word, count)
    return (word >> count | word << (bits - count)) & mask
  end

  local function small_sigma(word, counts)
    return rotate(word, counts[1]) ~ rotate(word, counts[2]) ~ word >> counts[3]
  end

  local function big_sigma(word, counts)
    return rotate(word, counts[1]) ~ rotate(word, counts[2]) ~ rotate(word, counts[3])
  end

  local function compress(words, a, b, c, d, e, f, g, h)
    for step = 1, variant.steps do
      if step > 16 then
        local far = small_sigma(words[step - 15], variant.small[1])
        local near = small_sigma(words[step - 2], variant.small[2])
        words[step] = (words[step - 16] + far + words[step - 7] + near) & mask
      end

      local constant = sha2_constants.steps[step] >> (64 - bits)
      local first = h + big_sigma(e, variant.big[2]) + (e & f ~ ~e & g) + constant + words[step]
      local second = big_sigma(a, variant.big[1]) + (a & b ~ a & c ~ b & c)
      a, b, c, d, e, f, g, h = (first + second) & mask, a, b, c, (d + first) & mask, e, f, g
    end
    return a, b, c, d, e, f, g, h
  end

  local initial = {}
  for index, word in ipairs(initial_words) do
    initial[index] = word >> (64 - bits)
  end

  return function(message)
    return digest(message, ">", variant.size, initial, compress)
  end
end

---@param message string
---@return string
function portable.md5(message)
  return digest(message, "<", 4, { 0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476 }, compress_md5)
end

---@param message string
---@return string
function portable.sha1(message)
  local initial = { 0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476, 0xC3D2E1F0 }
  return digest(message, ">", 4, initial, compress_sha1)
end

local NARROW = {
  size = 4,
  steps = 64,
  small = { { 7, 18, 3 }, { 17, 19, 10 } },
  big = { { 2, 13, 22 }, { 6, 11, 25 } },
}

local WIDE = {
  size = 8,
  steps = 80,
  small = { { 1, 8, 7 }, { 19, 61, 6 } },
  big = { { 28, 34, 39 }, { 14, 18, 41 } },
}

---@type fun(message: string): string
portable.sha256 = sha2(NARROW, sha2_constants.initial)

---@type fun(message: string): string
portable.sha512 = sha2(WIDE, sha2_constants.initial)

local uncut_sha384 = sha2(WIDE, sha2_constants.initial_384)

---@param message string
---@return string
function portable.sha384(message)
  return uncut_sha384(message):sub(1, 48)
end

---@param count integer
---@return string
function portable.random_bytes(count)
  local source <close> = assert(io.open("/dev/urandom", "rb"))
  return source:read(count)
end

return portable
