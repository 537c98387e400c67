--- Digests, HMAC and secure randomness. A digest is bytes, which `tenter.encoding` makes into text.

local backend = require "tenter.backend"
local check = require "tenter.check"
local encoding = require "tenter.encoding"

local digests = backend("digests")

local crypto = {}

---@alias tenter.Algorithm "md5"|"sha1"|"sha256"|"sha384"|"sha512"

local BLOCK_SIZES = { md5 = 64, sha1 = 64, sha256 = 64, sha384 = 128, sha512 = 128 }

local function hash_named(algorithm)
  if not BLOCK_SIZES[algorithm] then
    error("an algorithm is md5, sha1, sha256, sha384 or sha512", 3)
  end
  return digests[algorithm]
end

---@param algorithm tenter.Algorithm
---@param message string
---@return string
function crypto.digest(algorithm, message)
  check.type(message, "string", "message")
  return hash_named(algorithm)(message)
end

local function masked(key, size, mask)
  local bytes = {}
  for index = 1, size do
    bytes[index] = (key:byte(index) or 0) ~ mask
  end
  return string.char(table.unpack(bytes))
end

--- As RFC 2104 has it.
---@param algorithm tenter.Algorithm
---@param key string
---@param message string
---@return string
function crypto.hmac(algorithm, key, message)
  check.type(key, "string", "key")
  check.type(message, "string", "message")

  local hash = hash_named(algorithm)
  local size = BLOCK_SIZES[algorithm]
  local short_key = #key > size and hash(key) or key

  local inner = hash(masked(short_key, size, 0x36) .. message)
  return hash(masked(short_key, size, 0x5C) .. inner)
end

--- Compares a signature or a token, without stopping at the first byte that differs.
---@param left string
---@param right string
---@return boolean
function crypto.equals(left, right)
  check.type(left, "string", "left")
  check.type(right, "string", "right")
  if #left ~= #right then
    return false
  end

  local difference = 0
  for index = 1, #left do
    difference = difference | (left:byte(index) ~ right:byte(index))
  end
  return difference == 0
end

--- Bytes that are fit for a secret, as those of `math.random` are not.
---@param count integer
---@return string
function crypto.random_bytes(count)
  check.type(count, "integer", "count")
  if count < 0 then
    error("count: out of range", 2)
  end
  return digests.random_bytes(count)
end

--- A random UUID, of version 4.
---@return string
function crypto.uuid()
  local bytes = { crypto.random_bytes(16):byte(1, -1) }
  bytes[7] = bytes[7] & 0x0F | 0x40
  bytes[9] = bytes[9] & 0x3F | 0x80

  local digits = encoding.hex(string.char(table.unpack(bytes)))
  return table.concat({ digits:match("(........)(....)(....)(....)(.*)") }, "-")
end

return crypto
