-- Checks of the arguments of the SDK's functions. Each blames that function's caller.

local check = {}

---@param value any
---@param expected "string"|"table"|"number"|"integer"
---@param name string
function check.type(value, expected, name)
  if type(value) ~= expected and math.type(value) ~= expected then
    error(("%s: %s expected, got %s"):format(name, expected, math.type(value) or type(value)), 3)
  end
end

--- Like `check.type`, but nil passes.
---@param value any
---@param expected "string"|"table"|"number"|"integer"
---@param name string
function check.optional(value, expected, name)
  if value ~= nil and type(value) ~= expected and math.type(value) ~= expected then
    error(("%s: %s expected, got %s"):format(name, expected, math.type(value) or type(value)), 3)
  end
end

---@param value any
---@param name string
function check.utf8(value, name)
  if type(value) ~= "string" then
    error(("%s: string expected, got %s"):format(name, type(value)), 3)
  end

  local length, position = utf8.len(value)
  if not length then
    error(("%s: invalid UTF-8 at byte %d"):format(name, position), 3)
  end
end

--- Refuses a misspelt option, which would otherwise do nothing.
---@param options table
---@param known table<string, any>
---@param name string
function check.keys(options, known, name)
  for key in pairs(options) do
    if known[key] == nil then
      error(("%s has no `%s`"):format(name, key), 3)
    end
  end
end

return check
