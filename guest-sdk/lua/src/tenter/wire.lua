-- The SDK's errors, to and from the lists of strings that the engine's bridge has for them.

local errors = require "tenter.errors"
local json = require "tenter.json"

local wire = {}

local MOST_SECONDS = 0xFFFFFFFF

local HAS_OPTIONAL_MESSAGE = { unauthorized = true, forbidden = true, not_found = true }

---@param err tenter.Error
---@return string[]
function wire.from_error(err)
  local case = err.kind:gsub("_", "-")

  if err.kind == "validation" then
    local items = { case }
    for _, item in ipairs(err.details) do
      table.move({ item.field, item.message, item.code }, 1, 3, #items + 1, items)
    end
    return items
  elseif err.kind == "rate_limited" and err.retry_after then
    local seconds = math.ceil(math.min(math.max(0, err.retry_after), MOST_SECONDS))
    return { case, tostring(seconds) }
  elseif err.kind == "declared" then
    return { case, err.code, err.message, err.details and json.encode(err.details) }
  elseif err.kind == "rate_limited" or (HAS_OPTIONAL_MESSAGE[err.kind] and not err.has_own_message) then
    return { case }
  end
  return { case, err.message }
end

---@param case string
---@param ... string
---@return tenter.Error
function wire.to_error(case, ...)
  local items = { ... }

  if case == "validation" then
    local fields = {}
    for index = 1, #items, 3 do
      fields[#fields + 1] = { field = items[index], message = items[index + 1], code = items[index + 2] }
    end
    return errors.validation(fields)
  elseif case == "rate-limited" then
    return errors.rate_limited(items[1] and tonumber(items[1]))
  elseif case == "declared" then
    return errors.declared(items[1], items[3] and json.decode(items[3]), items[2])
  end
  return errors[case:gsub("-", "_")](items[1])
end

return wire
