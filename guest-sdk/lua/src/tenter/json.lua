--- JSON. Integers are exact, null is a value, and an empty array is not an empty object.

local backend = require "tenter.backend"

local json = {}

local ARRAY = { __name = "tenter.array" }

---@class tenter.Null

--- JSON's null, which a table cannot hold as nil. Like any table, it is true in a condition.
---@type tenter.Null
json.null = setmetatable({}, {
  __name = "null",
  __tostring = function()
    return "null"
  end,
  __newindex = function()
    error("attempt to index a null value", 2)
  end,
})

local codec = backend("json").codec(json.null, ARRAY)

--- Raises an error if the text is not JSON. An integer beyond 64 bits becomes a float.
---@type fun(text: string): any
json.decode = codec.decode

--- A sequence is an array, and a table with string keys is an object, with its keys in order. An
--- empty table is an object unless it is from `json.array` or was decoded from an array. A table
--- whose metatable has `__json` is written as what that function gives for it.
---@type fun(value: any): string
json.encode = codec.encode

--- Marks a table as an array, so that it stays one when it is empty.
---@generic T
---@param items? T[]
---@return T[]
function json.array(items)
  return setmetatable(items or {}, ARRAY)
end

--- Whether the value is marked as an array, or is a table with an item at 1.
---@param value any
---@return boolean
function json.is_array(value)
  return type(value) == "table" and (getmetatable(value) == ARRAY or rawget(value, 1) ~= nil)
end

--- Whether the value is any other table but null.
---@param value any
---@return boolean
function json.is_object(value)
  return type(value) == "table" and value ~= json.null and not json.is_array(value)
end

return json
