-- The scripted guest: see the README one folder up.

local crypto = require "tenter.crypto"
local encoding = require "tenter.encoding"
local json = require "tenter.json"
local tenter = require "tenter"

local calls = 0

local function failure(tag, argument)
  if tag == "declared" then
    return tenter.declared(argument.code, argument.details, argument.message)
  end
  return tenter[tag:gsub("-", "_")](argument ~= tenter.null and argument or nil)
end

-- The steps that have a result, which is written to their last argument.
local values = {}

function values.copy(ctx, from)
  return ctx:get(from, "absent")
end

function values.add(ctx, from, number)
  return ctx:get(from) + number
end

function values.measure(ctx, from)
  return utf8.len(ctx:get(from))
end

function values.random()
  return tostring(math.random(0))
end

function values.clock()
  return os.time()
end

function values.calls()
  calls = calls + 1
  return calls
end

function values.get(ctx, resource, id)
  return ctx:records(resource):get(id)
end

function values.find(ctx, resource, query)
  return ctx:records(resource):find(query)
end

function values.count(ctx, resource, query)
  return ctx:records(resource):count(query)
end

function values.create(ctx, resource, body)
  return ctx:records(resource):create(body)
end

function values.update(ctx, resource, id, body)
  return ctx:records(resource):update(id, body)
end

function values.query(ctx, name, params)
  return ctx:query(name, table.unpack(params))
end

function values.enqueue(ctx, name, payload)
  return ctx:enqueue(name, payload)
end

function values.enqueue_at(ctx, name, payload, due)
  return ctx:enqueue_at(due, name, payload)
end

function values.hash(ctx, password)
  return ctx:hash_password(password)
end

function values.verify(ctx, password, hash)
  return ctx:verify_password(password, hash)
end

function values.sign(ctx, claims, seconds)
  return ctx:sign_token(claims, seconds)
end

function values.digest(_, algorithm, text)
  return encoding.hex(crypto.digest(algorithm, text))
end

function values.send(ctx, method, url, headers, text)
  local answer = ctx:send(method, url, { headers = headers, body = text })

  local by_name = {}
  for _, header in ipairs(answer.headers) do
    by_name[header[1]] = header[2]
  end
  return { status = answer.status, headers = by_name, body = answer.body }
end

local actions = {}

local function act(ctx, step)
  local verb = step[1]
  if actions[verb] then
    actions[verb](ctx, table.unpack(step, 2))
  else
    ctx:set(step[#step], values[verb](ctx, table.unpack(step, 2, #step - 1)))
  end
end

function actions.set(ctx, to, value)
  ctx:set(to, value)
end

function actions.remove(ctx, to)
  ctx:remove(to)
end

function actions.log(_, level, text)
  tenter.log.write(level, text)
end

function actions.print(_, text)
  print(text)
end

function actions.fail(_, tag, argument)
  error(failure(tag, argument))
end

function actions.wrap(_, tag, argument)
  error(tenter.wrap(failure(tag, argument), "wrapped"))
end

function actions.throw(_, text)
  error(text)
end

function actions.try(ctx, step, to)
  local succeeded, raised = pcall(act, ctx, step)
  if succeeded then
    return
  end

  local err = tenter.find_error(raised) or error(raised, 0)
  ctx:set(to, { code = err.code, message = err.message, details = err.details or tenter.null })
end

function actions.delete(ctx, resource, id)
  ctx:records(resource):delete(id)
end

function actions.webhook(ctx, key, from)
  local expected = encoding.hex(crypto.hmac("sha256", key, ctx.body or ""))
  if not crypto.equals(expected, ctx:get(from, "")) then
    error(tenter.unauthorized())
  end
end

function actions.narrow(ctx, filter)
  ctx:narrow(filter)
end

function actions.echo(ctx, content_type)
  ctx:respond_with(content_type, ctx.body or "")
end

function actions.redirect(ctx, url)
  ctx:redirect(url)
end

function actions.spin()
  repeat
  until false
end

function actions.recurse()
  actions.recurse()
end

function actions.grow()
  local hoard = {}
  while true do
    table.insert(hoard, ("x"):rep(1 << 20))
  end
end

local function play(ctx, script)
  for _, step in ipairs(json.decode(script or "[]")) do
    act(ctx, step)
  end
end

return {
  before = function(ctx)
    play(ctx, ctx.headers["x-before"])
  end,

  after = function(ctx)
    play(ctx, ctx.headers["x-after"])
  end,

  handler = function(ctx)
    play(ctx, ctx.headers["x-handler"])
  end,

  job = function(ctx)
    play(ctx, ctx.input.script)
  end,
}
