--- Case, for all of Unicode. Lua's own `lower` and `upper` know only ASCII.

local backend = require "tenter.backend"
local check = require "tenter.check"

local case = backend("case")

local unicode = {}

--- `"ÉCOLE"` becomes `"école"`.
---@param text string
---@return string
function unicode.lower(text)
  check.utf8(text, "text")
  return case.lower(text)
end

--- `"straße"` becomes `"STRASSE"`.
---@param text string
---@return string
function unicode.upper(text)
  check.utf8(text, "text")
  return case.upper(text)
end

return unicode
