--- Hex and base64 (RFC 4648). Each `from_` gives nil and a reason for text that is not its kind.

local check = require "tenter.check"

local encoding = {}

local HEX_OF_BYTE = {}
local BYTE_OF_HEX = {}
for byte = 0, 255 do
  HEX_OF_BYTE[string.char(byte)] = ("%02x"):format(byte)
  BYTE_OF_HEX[("%02x"):format(byte)] = string.char(byte)
end

local DIGITS = { ("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"):byte(1, -1) }

local VALUES = { [("-"):byte()] = 62, [("_"):byte()] = 63 }
for index, digit in ipairs(DIGITS) do
  VALUES[digit] = index - 1
end

local FOR_URL = { ["+"] = "-", ["/"] = "_", ["="] = "" }

--- In lower case.
---@param bytes string
---@return string
function encoding.hex(bytes)
  check.type(bytes, "string", "bytes")
  return (bytes:gsub(".", HEX_OF_BYTE))
end

---@param text string
---@return string? bytes
---@return string? reason
function encoding.from_hex(text)
  check.type(text, "string", "text")

  if #text % 2 ~= 0 or text:find("%X") then
    return nil, "not hex"
  end
  return (text:lower():gsub("..", BYTE_OF_HEX))
end

local function encode_group(group)
  local bits = string.unpack(">I3", group)
  return string.char(
    DIGITS[(bits >> 18) + 1],
    DIGITS[(bits >> 12 & 63) + 1],
    DIGITS[(bits >> 6 & 63) + 1],
    DIGITS[(bits & 63) + 1]
  )
end

local function decode_group(group)
  local first, second, third, fourth = group:byte(1, 4)
  return string.pack(">I3", VALUES[first] << 18 | VALUES[second] << 12 | VALUES[third] << 6 | VALUES[fourth])
end

---@param bytes string
---@return string
function encoding.base64(bytes)
  check.type(bytes, "string", "bytes")

  local missing = -#bytes % 3
  local text = (bytes .. ("\0"):rep(missing)):gsub("...", encode_group)
  return text:sub(1, #text - missing) .. ("="):rep(missing)
end

--- With `-` and `_` for `+` and `/`, and no padding.
---@param bytes string
---@return string
function encoding.base64url(bytes)
  return (encoding.base64(bytes):gsub("[+/=]", FOR_URL))
end

--- Reads either alphabet, with or without padding.
---@param text string
---@return string? bytes
---@return string? reason
function encoding.from_base64(text)
  check.type(text, "string", "text")

  local length = (text:find("[^%w+/_-]") or #text + 1) - 1
  local padding = text:sub(length + 1)
  local missing = -length % 4
  if missing == 3 or (padding ~= "" and padding ~= ("="):rep(missing)) then
    return nil, "not base64"
  end

  local bytes = (text:sub(1, length) .. ("A"):rep(missing)):gsub("....", decode_group)
  return bytes:sub(1, #bytes - missing)
end

return encoding
