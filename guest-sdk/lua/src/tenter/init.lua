--- Write Tenter hooks in Lua.
---
--- A source returns its hooks by name. Each is a plain function, which a unit test can call with a
--- context from `tenter.testing`:
---
---     local tenter = require "tenter"
---
---     return {
---       before = function(ctx)
---         if ctx.input.email:find("@example%.org$") then error(tenter.conflict("taken")) end
---         ctx.input.email = ctx.input.email:lower()
---       end,
---     }

local errors = require "tenter.errors"
local json = require "tenter.json"
local log = require "tenter.log"

return {
  bad_request = errors.bad_request,
  unauthorized = errors.unauthorized,
  forbidden = errors.forbidden,
  not_found = errors.not_found,
  conflict = errors.conflict,
  validation = errors.validation,
  rate_limited = errors.rate_limited,
  internal = errors.internal,
  declared = errors.declared,

  wrap = errors.wrap,
  find_error = errors.find,
  catch = errors.catch,

  null = json.null,
  array = json.array,
  log = log,
}
