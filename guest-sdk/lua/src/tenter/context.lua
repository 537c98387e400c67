-- The request that a hook runs in.

local Document = require "tenter.document"
local Records = require "tenter.records"
local check = require "tenter.check"
local encoding = require "tenter.encoding"
local filters = require "tenter.filter"
local http = require "tenter.http"
local json = require "tenter.json"
local members = require "tenter.members"
local pointers = require "tenter.pointer"
local time = require "tenter.time"

---@class tenter.User
---@field id string
---@field role string The first of `ctx.roles`, or empty if there are none.
---@field tenant_id? string

---@class tenter.Job
---@field id string
---@field name string
---@field attempt integer 1 on the first run.

--- The request that a hook runs in. A read costs only as much as the field that it names.
---@class tenter.Context
---@field input table<string, any> The body's fields, or a job's payload. Writable in a before hook.
---@field data table<string, any> The row; empty until there is one. Writable after, and in a handler.
---@field rows table<string, any>[] The rows of a list. Writable after, and in a handler.
---@field existing? table<string, any> The row before any change, on a route with `:id` or in an update's subscriber.
---@field session table<string, any> Passed from hook to hook within the request.
---@field response_headers table<string, string|string[]>
---@field response_extras table<string, any> Members added to the response's `data`, and never stored.
---@field status? integer A handler's 2xx or 3xx status.
---@field body? string The bytes of the body as it came, on an endpoint with `accepts`.
---@field body_text? string The same, or nil if they are not UTF-8.
---@field headers table<string, string> By a name in any case. Credentials need a grant.
---@field path_params table<string, string>
---@field query_params table<string, any> Strings, but for those that the endpoint's `query` gives a type.
---@field config table<string, any> This module's own `config`.
---@field user? tenter.User
---@field roles string[] An anonymous caller has none.
---@field claims table<string, any> A copy of the payload of the caller's token.
---@field job? tenter.Job
---@field job_event? string In a subscriber, the name of the event, such as `orders.created`.
---@field now integer When the request began, in whole seconds since 1970.
---@field tenant_id? string
---@field request_id string
---@field phase "before"|"after"|"handler"|"job"
---@field resource string
---@field action string
---@field method string
---@field path string
---@field package _host tenter.Host
---@field package _document tenter.Document
local Context = {}

---@param role string
---@return boolean
function Context:has_role(role)
  for _, held in ipairs(self.roles) do
    if held == role then
      return true
    end
  end
  return false
end

--- A copy of one claim of the caller's token, or `default` if it is absent.
---@param name string
---@param default? any
---@return any
function Context:claim(name, default)
  check.type(name, "string", "name")
  return self:get(pointers.join("/user/claims", name), default)
end

--- A copy of the value at a JSON Pointer, or `default` if it is absent.
---@param pointer string
---@param default? any
---@return any
function Context:get(pointer, default)
  check.type(pointer, "string", "pointer")

  local value = self._document:copy(pointer)
  if value == nil then
    return default
  end
  return value
end

--- Writes a copy of `value` at a JSON Pointer. Nil is written as null.
---@param pointer string
---@param value any
function Context:set(pointer, value)
  check.type(pointer, "string", "pointer")
  self._document:write(pointer, json.encode(value))
end

--- Removes the value at a JSON Pointer, if there is one.
---@param pointer string
function Context:remove(pointer)
  check.type(pointer, "string", "pointer")
  self._document:write(pointer, nil)
end

--- A handler's answer.
---@param status integer
---@param data any
function Context:respond(status, data)
  check.type(status, "integer", "status")

  self.status = status
  self.data = data
end

--- Sends text or bytes in place of JSON. The endpoint lists the type under `produces`.
---@param content_type string
---@param content string
function Context:respond_with(content_type, content)
  check.type(content_type, "string", "content_type")
  check.type(content, "string", "content")

  if utf8.len(content) then
    self:set("/response", { content_type = content_type, text = content })
  else
    self:set("/response", { content_type = content_type, base64 = encoding.base64(content) })
  end
end

--- A handler's answer that leads elsewhere.
---@param url string
---@param status? integer 303 by default.
function Context:redirect(url, status)
  check.type(url, "string", "url")
  check.optional(status, "integer", "status")

  self.status = status or 303
  self.response_headers.location = url
end

--- In a list's before hook, keeps to the rows that match this filter as well as any earlier one.
---@param filter table<string, any> As `find` takes it.
function Context:narrow(filter)
  check.type(filter, "table", "filter")

  local earlier = self:get("/filter", json.null)
  local added = json.decode(json.encode(filter))
  self:set("/filter", earlier == json.null and added or filters.both(earlier, added))
end

--- The rows of a resource.
---@param resource string
---@return tenter.Records
function Context:records(resource)
  check.type(resource, "string", "resource")
  return Records.new(self._host, resource)
end

--- Runs a statement declared under `queries`, and gives its rows. A parameter that is nil is null.
---@param name string
---@param ... any
---@return table<string, any>[]
function Context:query(name, ...)
  check.type(name, "string", "name")

  local params = { ... }
  for index = 1, select("#", ...) do
    params[index] = json.encode(params[index])
  end
  return json.decode(self._host("records.query", name, "[" .. table.concat(params, ",") .. "]"))
end

local function payload_text(payload)
  return payload == nil and "{}" or json.encode(payload)
end

--- Queues a job that starts once the request has committed, and gives its id.
---@param job string
---@param payload? any
---@return string
function Context:enqueue(job, payload)
  check.type(job, "string", "job")
  return self._host("jobs.enqueue", job, payload_text(payload))
end

--- Queues a job that is not due until a time, and gives its id.
---@param due number|string Seconds since 1970, or RFC 3339 text.
---@param job string
---@param payload? any
---@return string
function Context:enqueue_at(due, job, payload)
  local timestamp = type(due) == "number" and time.format(math.ceil(due)) or due
  check.type(timestamp, "string", "due")
  check.type(job, "string", "job")
  return self._host("jobs.enqueue-at", job, payload_text(payload), timestamp)
end

--- An Argon2id hash with a new salt. The host makes it, off the hook's clock.
---@param password string
---@return string
function Context:hash_password(password)
  check.type(password, "string", "password")
  return self._host("passwords.hash", password)
end

--- Takes an Argon2 or a bcrypt hash. With nil or null it takes as long, and is false.
---@param password string
---@param hash? string|tenter.Null
---@return boolean
function Context:verify_password(password, hash)
  local given = hash ~= json.null and hash or nil
  check.type(password, "string", "password")
  check.optional(given, "string", "hash")
  return self._host("passwords.verify", password, given) == "true"
end

--- A token that this app accepts for `seconds`. It needs the `tokens` grant.
---@param claims table<string, any> `sub`, and perhaps `role` or `roles`, `tenant_id`, and any others.
---@param seconds integer
---@return string
function Context:sign_token(claims, seconds)
  check.type(claims, "table", "claims")
  check.type(seconds, "integer", "seconds")
  return self._host("tokens.sign", json.encode(claims), tostring(seconds))
end

--- Calls a granted origin. It is refused while the request holds a write transaction.
---@param method string
---@param url string
---@param options? tenter.SendOptions
---@return tenter.Response
function Context:send(method, url, options)
  check.type(method, "string", "method")
  check.type(url, "string", "url")
  check.optional(options, "table", "options")
  return http.send(self._host, method, url, options or {})
end

-- A misspelt member is an error, rather than nil or a write that does nothing.
local metatable = { __name = "tenter.Context" }

function metatable:__index(name)
  local member = members[name]
  if member then
    return member.read(self._document)
  end
  return Context[name] or error(("the context has no `%s`"):format(name), 2)
end

function metatable:__newindex(name, value)
  local member = members[name]
  if not member then
    error(("the context has no `%s`"):format(name), 2)
  elseif not member.write then
    error(("`ctx.%s` is not writable"):format(name), 2)
  end
  member.write(self._document, value)
end

local context = {}

---@param host tenter.Host
---@return tenter.Context
function context.new(host)
  return setmetatable({ _host = host, _document = Document.new(host) }, metatable)
end

---@alias tenter.Hook fun(ctx: tenter.Context)

--- Runs a hook, and writes back the tables that it changed.
---@param hook tenter.Hook
---@param ctx tenter.Context
function context.run(hook, ctx)
  -- Neither `return tenter.forbidden()` nor `return nil, err` may let a request through.
  local _, result = next { hook(ctx) }
  if result ~= nil then
    local advice = "a hook changes `ctx` or calls `error`, and returns nothing"
    error(("the hook returned %s; %s"):format(result, advice), 0)
  end

  ctx._document:flush("")
end

return context
