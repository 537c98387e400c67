-- JSON Pointers (RFC 6901) into Lua's values, by the host's rules. An array's first index is 0.

local json = require "tenter.json"

local pointers = {}

local ESCAPES = { ["~"] = "~0", ["/"] = "~1" }
local MEANINGS = { ["~0"] = "~", ["~1"] = "/" }

---@param parent string
---@param key string
---@return string
function pointers.join(parent, key)
  return parent .. "/" .. key:gsub("[~/]", ESCAPES)
end

--- Whether `pointer` is `parent`, or leads into it.
---@param pointer string
---@param parent string
---@return boolean
function pointers.is_within(pointer, parent)
  return pointer == parent or pointer:sub(1, #parent + 1) == parent .. "/"
end

local function keys_of(pointer)
  local keys = {}
  for key in pointer:gmatch("/([^/]*)") do
    keys[#keys + 1] = key:gsub("~[01]", MEANINGS)
  end
  return keys
end

local function index_of(key)
  return key:find("^%d+$") and tonumber(key) + 1
end

local function child_of(parent, key)
  if json.is_array(parent) then
    return parent[index_of(key)]
  elseif json.is_object(parent) then
    return parent[key]
  end
  return nil
end

--- The value at `pointer`, or nil.
---@param root any
---@param pointer string
---@return any
function pointers.find(root, pointer)
  if pointer:find("^[^/]") then
    return nil
  end

  local value = root
  for _, key in ipairs(keys_of(pointer)) do
    value = child_of(value, key)
  end
  return value
end

-- Gives the reason, if it cannot.
local function assign(parent, key, value)
  if json.is_object(parent) then
    parent[key] = value
    return nil
  elseif not json.is_array(parent) then
    return "its parent is neither an object nor an array"
  end

  local index = key == "-" and #parent + 1 or index_of(key)
  if not index then
    return "an array's index is a number or `-`"
  elseif index > #parent + 1 then
    return "the index is past the array's end"
  end

  parent[index] = value
  return nil
end

--- Writes below `root`. Missing parents become objects.
---@param root table
---@param pointer string
---@param value any
---@return string? reason Why there is no such place.
function pointers.put(root, pointer, value)
  local keys = keys_of(pointer)
  local last = table.remove(keys)

  local parent = root
  for _, key in ipairs(keys) do
    local child = child_of(parent, key)
    if child == nil and json.is_array(parent) then
      return "the index is past the array's end"
    elseif child == nil or child == json.null then
      child = {}
      local reason = assign(parent, key, child)
      if reason then
        return reason
      end
    end
    parent = child
  end

  return assign(parent, last, value)
end

--- Removes what is at `pointer`, below `root`, if anything is.
---@param root table
---@param pointer string
function pointers.remove(root, pointer)
  local parent_pointer, last = pointer:match("^(.*)(/[^/]*)$")
  local parent = pointers.find(root, parent_pointer)
  local key = keys_of(last)[1]

  if child_of(parent, key) == nil then
    return
  elseif json.is_object(parent) then
    parent[key] = nil
    return
  end

  table.remove(parent, index_of(key))
  if not getmetatable(parent) then
    json.array(parent)
  end
end

return pointers
