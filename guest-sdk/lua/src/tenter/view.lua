-- An object of the context, as a table that fetches one member at a time. It is empty while the
-- object is null. Only `pairs` reads the whole object.

local json = require "tenter.json"
local pointers = require "tenter.pointer"

-- Keys that no member's name can equal.
local DOCUMENT = {}
local POINTER = {}

local View = { __name = "tenter.View" }

local function refuse_non_object(view)
  local advice = view[POINTER] == "/data" and "; the rows of a list are in `ctx.rows`" or ""
  error(("`%s` is read as an object, with string keys%s"):format(view[POINTER], advice), 0)
end

local function pointer_to(view, key)
  if type(key) ~= "string" then
    refuse_non_object(view)
  end

  local parent = view[POINTER]
  return pointers.join(parent, parent == "/headers" and key:lower() or key)
end

local function whole(view)
  local value = view[DOCUMENT]:copy(view[POINTER])
  if value == nil or value == json.null then
    return {}
  elseif not json.is_object(value) then
    refuse_non_object(view)
  end
  return value
end

function View:__index(key)
  return self[DOCUMENT]:hold(pointer_to(self, key))
end

function View:__newindex(key, value)
  self[DOCUMENT]:assign(pointer_to(self, key), value)
end

function View:__pairs()
  local members = whole(self)

  return function(_, previous)
    local key, value = next(members, previous)
    if type(value) == "table" then
      value = self[key]
    end
    return key, value
  end
end

function View:__tostring()
  return self[DOCUMENT]:text(self[POINTER]) or "null"
end

View.__len = refuse_non_object
View.__json = whole

---@param document tenter.Document
---@param pointer string
---@return table<string, any>
return function(document, pointer)
  return setmetatable({ [DOCUMENT] = document, [POINTER] = pointer }, View)
end
