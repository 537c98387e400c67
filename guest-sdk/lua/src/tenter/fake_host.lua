-- The host as a unit test sees it: a JSON document, and answers that the test supplies.

local crypto = require "tenter.crypto"
local encoding = require "tenter.encoding"
local errors = require "tenter.errors"
local http = require "tenter.http"
local json = require "tenter.json"
local pointers = require "tenter.pointer"

---@class tenter.FakeHost
---@field calls [string, any][]
---@field private document table
---@field private answers table<string, { value: any }[]>
local FakeHost = {}
FakeHost.__index = FakeHost

local ANY_PHASE = { before = true, after = true, handler = true, job = true }

local WRITABLE = {
  input = { before = true },
  filter = { before = true },
  data = { after = true, handler = true },
  response = { after = true, handler = true },
  status = { handler = true },
  session = ANY_PHASE,
  response_headers = ANY_PHASE,
  response_extras = ANY_PHASE,
}

local NULLABLE = { data = true, status = true, filter = true, response = true }

-- Writes, or removes if the value is nil. Gives the reason, if it cannot.
local function write(document, pointer, value)
  local member = pointer:match("^/([^/]*)")
  if not member then
    return "a pointer starts with `/`"
  elseif not WRITABLE[member] then
    return "it is not writable"
  elseif document.phase ~= json.null and not WRITABLE[member][document.phase] then
    return ("it is not writable in the %s phase"):format(document.phase)
  end

  if pointer == "/" .. member then
    local is_object = not NULLABLE[member]
    if value == nil then
      value = is_object and {} or json.null
    elseif is_object and not json.is_object(value) then
      return "it must be an object"
    end
  end

  if value == nil then
    pointers.remove(document, pointer)
    return nil
  end
  return pointers.put(document, pointer, value)
end

local operations = {}

operations["context.get"] = function(fake, pointer)
  local value = pointers.find(fake.document, pointer)
  return value ~= nil and json.encode(value) or nil
end

operations["context.set"] = function(fake, pointer, text)
  local reason = write(fake.document, pointer, text and json.decode(text))
  if reason then
    error(errors.internal(("cannot write `%s`: %s"):format(pointer, reason)))
  end
end

-- A test's `{}` means no rows.
local function rows_text(rows)
  return next(rows) == nil and "[]" or json.encode(rows)
end

operations["records.get"] = function(fake, resource, id)
  return json.encode(fake:take("get " .. resource, id))
end

operations["records.find"] = function(fake, resource, query)
  return rows_text(fake:take("find " .. resource, json.decode(query)))
end

operations["records.count"] = function(fake, resource, query)
  return json.encode(fake:take("count " .. resource, json.decode(query)))
end

operations["records.create"] = function(fake, resource, body)
  return json.encode(fake:take("create " .. resource, json.decode(body)))
end

operations["records.update"] = function(fake, resource, id, body)
  return json.encode(fake:take("update " .. resource, { id, json.decode(body) }))
end

operations["records.delete"] = function(fake, resource, id)
  fake:take("delete " .. resource, id)
end

operations["records.query"] = function(fake, name, params)
  return rows_text(fake:take("query " .. name, json.decode(params)))
end

operations["jobs.enqueue"] = function(fake, name, payload)
  return tostring(fake:take("enqueue " .. name, json.decode(payload)))
end

operations["jobs.enqueue-at"] = function(fake, name, payload, due)
  return tostring(fake:take("enqueue_at " .. name, { json.decode(payload), due }))
end

local function fake_hash(password)
  return "fake$" .. encoding.hex(crypto.digest("sha256", password))
end

operations["passwords.hash"] = function(_, password)
  return fake_hash(password)
end

operations["passwords.verify"] = function(_, password, hash)
  return tostring(hash == fake_hash(password))
end

operations["tokens.sign"] = function(_, claims, seconds)
  return json.encode { claims = json.decode(claims), seconds = tonumber(seconds) }
end

operations["http.send"] = function(fake, body, method, url, ...)
  local answer = fake:take("send " .. url, { method = method, headers = http.pair_up(...), body = body })

  local answer_body, items = http.flatten { headers = answer.headers, body = answer.body, json = answer.json }
  return answer_body, tostring(answer.status or 200), table.unpack(items)
end

---@param document table
---@return tenter.FakeHost
function FakeHost.new(document)
  return setmetatable({ document = document, answers = {}, calls = {} }, FakeHost)
end

---@param call string
---@param answer any
function FakeHost:queue(call, answer)
  self.answers[call] = self.answers[call] or {}
  table.insert(self.answers[call], { value = answer })
end

--- Notes a call, and gives or raises its answer.
---@param call string
---@param arguments any
---@return any
function FakeHost:take(call, arguments)
  table.insert(self.calls, { call, arguments })

  local answer = table.remove(self.answers[call] or {}, 1)
  if not answer then
    -- Not one of the SDK's errors, which the hook under test might catch.
    error(("the test gave no answer for `%s`"):format(call), 0)
  elseif errors.find(answer.value) then
    error(answer.value)
  end
  return answer.value
end

function FakeHost:__call(operation, ...)
  return operations[operation](self, ...)
end

return FakeHost
