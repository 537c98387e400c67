-- Lua's values to JSON text.

local ESCAPES = {
  ['"'] = '\\"',
  ["\\"] = "\\\\",
  ["\b"] = "\\b",
  ["\f"] = "\\f",
  ["\n"] = "\\n",
  ["\r"] = "\\r",
  ["\t"] = "\\t",
}

local encode_value

local function fail(what)
  error(what .. " has no JSON form", 0)
end

local function escape(character)
  return ESCAPES[character] or ("\\u%04x"):format(character:byte())
end

local function encode_string(text)
  return '"' .. text:gsub('["\\\0-\31]', escape) .. '"'
end

-- With as few digits, from 15 up, as give the same number back.
local function encode_float(number)
  if number ~= number or math.abs(number) == math.huge then
    fail("a number that is not finite")
  end

  local text
  for precision = 15, 17 do
    text = ("%." .. precision .. "g"):format(number)
    if tonumber(text) + 0.0 == number then
      break
    end
  end
  return text:find("[.e]") and text or text .. ".0"
end

local function encode_array(rules, items, depth)
  local parts = {}
  for index = 1, rawlen(items) do
    parts[index] = encode_value(rules, rawget(items, index), depth)
  end
  return "[" .. table.concat(parts, ",") .. "]"
end

local function encode_object(rules, members, keys, depth)
  table.sort(keys)

  local parts = {}
  for index, key in ipairs(keys) do
    parts[index] = encode_string(key) .. ":" .. encode_value(rules, rawget(members, key), depth)
  end
  return "{" .. table.concat(parts, ",") .. "}"
end

local function encode_table(rules, value, depth)
  local length = rawlen(value)
  local names = {}
  local count = 0
  local index_count = 0

  for key in next, value do
    count = count + 1
    if type(key) == "string" then
      names[#names + 1] = key
    elseif math.type(key) == "integer" and key >= 1 and key <= length then
      index_count = index_count + 1
    end
  end

  if #names == count and getmetatable(value) ~= rules.array then
    return encode_object(rules, value, names, depth)
  elseif index_count == count and count == length then
    return encode_array(rules, value, depth)
  end
  return fail("a table with holes or mixed keys")
end

-- `depth` counts the tables around the value.
function encode_value(rules, value, depth)
  if type(value) == "string" then
    return encode_string(value)
  elseif math.type(value) == "float" then
    return encode_float(value)
  elseif type(value) == "number" or type(value) == "boolean" then
    return tostring(value)
  elseif value == nil or rawequal(value, rules.null) then
    return "null"
  elseif type(value) ~= "table" then
    fail("a " .. type(value))
  elseif depth >= rules.depth_limit then
    fail("a table that holds itself, or is nested too deep,")
  end

  local convert = rawget(debug.getmetatable(value) or {}, "__json")
  if convert then
    return encode_value(rules, convert(value), depth + 1)
  end
  return encode_table(rules, value, depth + 1)
end

---@param rules tenter.JsonRules
---@param value any
---@return string
return function(rules, value)
  return encode_value(rules, value, 0)
end
