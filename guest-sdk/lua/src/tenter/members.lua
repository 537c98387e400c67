-- The fields of a context. Each has a function that reads it from the document, and may have one
-- that writes it.

local encoding = require "tenter.encoding"
local json = require "tenter.json"
local time = require "tenter.time"
local view = require "tenter.view"

local members = {}

local function nil_for_null(value)
  if value == json.null then
    return nil
  end
  return value
end

local function fact(pointer)
  return {
    read = function(document)
      return nil_for_null(document:copy(pointer))
    end,
  }
end

local function object(pointer)
  return {
    read = function(document)
      return view(document, pointer)
    end,
  }
end

local function writable(kind, pointer)
  local member = kind(pointer)
  function member.write(document, value)
    document:assign(pointer, value)
  end
  return member
end

for _, name in ipairs { "input", "data", "session", "response_headers", "response_extras" } do
  members[name] = writable(object, "/" .. name)
end

for _, name in ipairs { "tenant_id", "request_id", "phase", "resource", "action", "method", "path" } do
  members[name] = fact("/" .. name)
end

members.status = writable(fact, "/status")
members.job_event = fact("/job/event")
members.body_text = fact("/body/text")

members.headers = object("/headers")
members.path_params = object("/path_params")
members.query_params = object("/query")
members.config = object("/config")

members.body = {
  read = function(document)
    -- Text is the same bytes, and spares decoding base64 in Lua.
    local text = members.body_text.read(document)
    if text then
      return text
    end

    local base64 = nil_for_null(document:copy("/body/base64"))
    return base64 and encoding.from_base64(base64)
  end,
}

members.rows = {
  read = function(document)
    local rows = document:hold("/data")
    if not json.is_array(rows) then
      error("`/data` is not a list; a single row is in `ctx.data`", 0)
    end
    return rows
  end,

  write = function(document, rows)
    document:assign("/data", json.array(rows))
  end,
}

members.existing = {
  read = function(document)
    -- Most rows have an `id`, which shows that there is a row without fetching it.
    if document:text("/existing/id") or (document:text("/existing") or "null") ~= "null" then
      return view(document, "/existing")
    end
    return nil
  end,
}

members.user = {
  read = function(document)
    local user = nil_for_null(document:copy("/user"))
    return user and {
      id = user.id,
      role = nil_for_null(user.role) or "",
      tenant_id = nil_for_null(user.tenant_id),
    }
  end,
}

members.roles = {
  read = function(document)
    local roles = nil_for_null(document:copy("/user/roles"))
    if roles then
      return json.array(roles)
    end

    local role = nil_for_null(document:copy("/user/role"))
    return json.array { role ~= "" and role or nil }
  end,
}

members.claims = {
  read = function(document)
    return nil_for_null(document:copy("/user/claims")) or {}
  end,
}

members.job = {
  read = function(document)
    local job = nil_for_null(document:copy("/job"))
    return job and { id = job.id, name = job.name, attempt = job.attempt }
  end,
}

members.now = {
  read = function(document)
    return (assert(time.parse(document:copy("/now"))))
  end,
}

return members
