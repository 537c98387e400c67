-- The context as one JSON document, and the parts of it that a hook holds.
--
-- A hook gets ordinary tables, which cannot report a change. So each one that it holds is kept here
-- beside its text, and is written back if the two differ: when the hook ends, or before a read or a
-- write that overlaps it. No held table lies inside another.

local json = require "tenter.json"
local pointers = require "tenter.pointer"

--- Runs one of the operations of the engine's bridge, and gives its reply or raises its error.
---@alias tenter.Host fun(operation: string, ...: string?): ...

---@class tenter.Document
---@field private host tenter.Host
---@field private held { pointer: string, value: table, text: string }[] In the order of first use.
local Document = {}
Document.__index = Document

-- Whether the value can be changed in place, and is written as it stands.
local function is_holdable(value)
  if type(value) ~= "table" or value == json.null then
    return false
  end

  local metatable = getmetatable(value)
  return not (type(metatable) == "table" and metatable.__json)
end

-- Whether the value can be kept as what its text says. A view inside it would read the document,
-- perhaps at the very place that the value replaces.
local function is_plain(value)
  if not is_holdable(value) then
    return type(value) ~= "table" or value == json.null
  end

  for _, item in next, value do
    if not is_plain(item) then
      return false
    end
  end
  return true
end

---@param host tenter.Host
---@return tenter.Document
function Document.new(host)
  return setmetatable({ host = host, held = {} }, Document)
end

--- The text at `pointer`, or nil if it is absent.
---@param pointer string
---@return string?
function Document:text(pointer)
  self:flush(pointer)
  return (self.host("context.get", pointer))
end

--- The value at `pointer`, or nil. Changing it changes nothing.
---@param pointer string
---@return any
function Document:copy(pointer)
  local text = self:text(pointer)
  return text and json.decode(text)
end

--- The value at `pointer`, or nil. Changing it changes the document.
---@param pointer string
---@return any
function Document:hold(pointer)
  local owner = self:owner(pointer)
  if owner then
    return pointers.find(owner.value, pointer:sub(#owner.pointer + 1))
  end

  local text = self:text(pointer)
  local value = text and json.decode(text)
  if is_holdable(value) then
    self:release(pointer)
    table.insert(self.held, { pointer = pointer, value = value, text = text })
  end
  return value
end

--- Writes a value and goes on holding it, as a table would. Nil removes.
---@param pointer string
---@param value any
function Document:assign(pointer, value)
  if value == nil then
    self:write(pointer, nil)
    return
  end

  local text = json.encode(value)
  self:write(pointer, text, is_holdable(value) and is_plain(value) and value or nil)
end

--- Writes JSON text, or removes if there is none.
---@param pointer string
---@param text? string
---@param value? table The same thing as the text, to be held.
function Document:write(pointer, text, value)
  local owner = self:owner(pointer)
  if not owner or owner.pointer == pointer then
    self.host("context.set", pointer, text)
    self:release(pointer)
    if value then
      table.insert(self.held, { pointer = pointer, value = value, text = text })
    end
    return
  end

  self:flush(owner.pointer)
  self.host("context.set", pointer, text)

  local inner = pointer:sub(#owner.pointer + 1)
  if text then
    pointers.put(owner.value, inner, value or json.decode(text))
  else
    pointers.remove(owner.value, inner)
  end
  owner.text = json.encode(owner.value)
end

--- Writes back each changed table that lies at, in or around `pointer`.
---@param pointer string
function Document:flush(pointer)
  for _, held in ipairs(self.held) do
    if pointers.is_within(held.pointer, pointer) or pointers.is_within(pointer, held.pointer) then
      self:write_back(held)
    end
  end
end

---@private
function Document:write_back(held)
  -- A view that the hook has put in the table reads the document as it is encoded.
  if held.is_encoding then
    return
  end

  held.is_encoding = true
  local succeeded, text = pcall(json.encode, held.value)
  held.is_encoding = false
  if not succeeded then
    error(("cannot write `%s`: %s"):format(held.pointer, text), 0)
  end

  -- The host orders keys, and spells some floats, in its own way.
  if text ~= held.text and text ~= json.encode(json.decode(held.text)) then
    self.host("context.set", held.pointer, text)
  end
  held.text = text
end

--- What is held at or around `pointer`, if anything.
---@private
function Document:owner(pointer)
  for _, held in ipairs(self.held) do
    if pointers.is_within(pointer, held.pointer) then
      return held
    end
  end
  return nil
end

---@private
function Document:release(pointer)
  for index = #self.held, 1, -1 do
    if pointers.is_within(self.held[index].pointer, pointer) then
      table.remove(self.held, index)
    end
  end
end

return Document
