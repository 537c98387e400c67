-- What a hook raises with `error`, and what the host's calls raise. Any of them undoes the request.

local check = require "tenter.check"
local json = require "tenter.json"

local errors = {}

---@alias tenter.Kind
---| "bad_request"
---| "unauthorized"
---| "forbidden"
---| "not_found"
---| "conflict"
---| "validation"
---| "rate_limited"
---| "internal"
---| "declared"

---@class tenter.FieldError
---@field field string
---@field code string
---@field message string

---@class tenter.Error
---@field kind tenter.Kind The name of the function that made it.
---@field code string The code that a client would see.
---@field message string
---@field details? table The field errors of `validation`, or the object of `declared`.
---@field retry_after? number The seconds of `rate_limited`.
---@field has_own_message boolean If not, the host words it, as the app's error format has it.
local Error = { __name = "tenter.Error" }

function Error:__tostring()
  return self.code .. ": " .. self.message
end

---@class tenter.Wrapped
---@field message string
---@field cause any
local Wrapped = { __name = "tenter.Wrapped" }

function Wrapped:__tostring()
  return self.message .. ": " .. tostring(self.cause)
end

local DEFAULTS = {
  bad_request = { code = "BAD_REQUEST", message = "Bad request" },
  unauthorized = { code = "UNAUTHORIZED", message = "Unauthorized" },
  forbidden = { code = "FORBIDDEN", message = "Forbidden" },
  not_found = { code = "NOT_FOUND", message = "Resource not found" },
  conflict = { code = "CONFLICT" },
  validation = { code = "VALIDATION_ERROR", message = "Validation failed" },
  rate_limited = { code = "RATE_LIMITED", message = "Rate limit exceeded" },
  internal = { code = "INTERNAL_ERROR", message = "Internal server error" },
  declared = { message = "" },
}

---@param kind tenter.Kind
---@param message? string
---@return tenter.Error
local function new(kind, message)
  check.optional(message, "string", "message")

  return setmetatable({
    kind = kind,
    code = DEFAULTS[kind].code,
    message = message or DEFAULTS[kind].message,
    has_own_message = message ~= nil,
  }, Error)
end

--- 400.
---@param message? string
---@return tenter.Error
function errors.bad_request(message)
  return new("bad_request", message)
end

--- 401.
---@param message? string
---@return tenter.Error
function errors.unauthorized(message)
  return new("unauthorized", message)
end

--- 403.
---@param message? string
---@return tenter.Error
function errors.forbidden(message)
  return new("forbidden", message)
end

--- 404.
---@param message? string
---@return tenter.Error
function errors.not_found(message)
  return new("not_found", message)
end

--- 409.
---@param message string
---@return tenter.Error
function errors.conflict(message)
  check.type(message, "string", "message")
  return new("conflict", message)
end

--- 422, for one field, or for a list of them at once.
---@param field string
---@param code string
---@param message string
---@return tenter.Error
---@overload fun(fields: tenter.FieldError[]): tenter.Error
function errors.validation(field, code, message)
  local is_list = json.is_array(field) or (type(field) == "table" and next(field) == nil)
  local fields = is_list and field or { { field = field, code = code, message = message } }

  local err = new("validation")
  err.details = json.array()
  for index, item in ipairs(fields) do
    check.type(item.field, "string", "field")
    check.type(item.code, "string", "code")
    check.type(item.message, "string", "message")
    err.details[index] = { field = item.field, code = item.code, message = item.message }
  end
  return err
end

--- 429.
---@param retry_after? number The seconds to send as `Retry-After`.
---@return tenter.Error
function errors.rate_limited(retry_after)
  check.optional(retry_after, "number", "retry_after")

  local err = new("rate_limited")
  err.retry_after = retry_after
  return err
end

--- 500.
---@param message? string For the log.
---@return tenter.Error
function errors.internal(message)
  return new("internal", message)
end

--- An error that the app declares under `errors`.
---@param code string
---@param details? table<string, any>
---@param message? string In place of the declared one.
---@return tenter.Error
function errors.declared(code, details, message)
  check.type(code, "string", "code")
  check.optional(details, "table", "details")

  local err = new("declared", message)
  err.code = code
  err.details = details ~= json.null and details or nil
  return err
end

--- Adds a message to any error, without hiding it from `find_error` or from the client.
---@param cause any
---@param message string
---@return tenter.Wrapped
function errors.wrap(cause, message)
  check.type(message, "string", "message")
  return setmetatable({ message = message, cause = cause }, Wrapped)
end

--- The first of the SDK's errors among a value, its `cause`, that one's `cause`, and so on.
---@param value any
---@return tenter.Error?
function errors.find(value)
  local seen = {}
  while type(value) == "table" and not seen[value] do
    if getmetatable(value) == Error then
      return value
    end
    seen[value] = true
    value = rawget(value, "cause")
  end
  return nil
end

local function settle(kind, succeeded, ...)
  if succeeded then
    return ...
  end

  local err = errors.find((...))
  if err and err.kind == kind then
    return nil, err
  end
  error((...), 0)
end

--- Calls a function, and gives its results, or nil and the error if it raises one of this kind. Any
--- other error goes on.
---@param kind tenter.Kind
---@param action function
---@param ... any Its arguments.
---@return any ...
function errors.catch(kind, action, ...)
  if not DEFAULTS[kind] then
    error(("no kind of error is named `%s`"):format(kind), 2)
  end
  return settle(kind, pcall(action, ...))
end

return errors
