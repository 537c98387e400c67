--- Run a hook in a unit test, with no host and no build.

local FakeHost = require "tenter.fake_host"
local check = require "tenter.check"
local context = require "tenter.context"
local encoding = require "tenter.encoding"
local errors = require "tenter.errors"
local json = require "tenter.json"
local time = require "tenter.time"

local testing = {}

local DEFAULTS = {
  input = {},
  data = json.null,
  existing = json.null,
  session = {},
  response_headers = {},
  response_extras = {},
  status = json.null,
  user = json.null,
  tenant_id = json.null,
  request_id = "test",
  now = "2000-01-01T00:00:00Z",
  phase = json.null,
  resource = "",
  action = "",
  method = "",
  path = "",
  path_params = {},
  query = {},
  headers = {},
  config = {},
  job = json.null,
  filter = json.null,
  response = json.null,
  body = { text = json.null, base64 = json.null },
}

local function to_body(bytes)
  return { text = utf8.len(bytes) and bytes or json.null, base64 = encoding.base64(bytes) }
end

local function to_document(members)
  local document = json.decode(json.encode(DEFAULTS))
  for name, value in pairs(members) do
    document[name] = name == "body" and to_body(value) or json.decode(json.encode(value))
  end

  local headers = {}
  for name, value in pairs(document.headers) do
    headers[name:lower()] = value
  end
  document.headers = headers

  if type(document.now) == "number" then
    document.now = time.format(document.now)
  end
  return document
end

---@class tenter.FakeContext: tenter.Context
---@field calls [string, any][] The calls made so far, named as for `answering`, with their arguments.
local FakeContext = {}

--- Queues the answer to one call. If that is one of the SDK's errors, the call raises it.
---
--- A call is named by its verb and its subject: `"count orders"`, `"query reserve_stock"`,
--- `"enqueue send_receipt"`, or `"send URL"`, whose answer may have `status`, `headers`, and `body`
--- or `json`. A call with no answer queued fails the test.
---@param call string
---@param answer? any
---@return tenter.FakeContext
function FakeContext:answering(call, answer)
  self._host:queue(call, answer)
  return self
end

--- A context made of the members that a test names, by their names in the JSON document.
---
--- Given a `phase`, it refuses writes to the members that the host keeps from that phase.
--- `body` is a string of the raw bytes. Its hashes are quick, and its tokens are the JSON of
--- `{ claims, seconds }`.
---@param members? table<string, any>
---@return tenter.FakeContext
function testing.context(members)
  check.keys(members or {}, DEFAULTS, "a context")

  local host = FakeHost.new(to_document(members or {}))
  local ctx = context.new(host)
  rawset(ctx, "calls", host.calls)
  rawset(ctx, "answering", FakeContext.answering)
  return ctx --[[@as tenter.FakeContext]]
end

--- Runs a hook as the engine does, and gives the SDK's error that it raised, if any. What would be
--- a crash is raised.
---@param hook tenter.Hook
---@param ctx tenter.Context
---@return tenter.Error?
function testing.run(hook, ctx)
  local succeeded, raised = pcall(context.run, hook, ctx)
  if succeeded then
    return nil
  end
  return errors.find(raised) or error(raised, 0)
end

return testing
