-- The engine's runtime. adapter.c runs this file with the bridge's operations. It loads the program,
-- and gives the names of its hooks and the function that runs one.

local operations = ...

package.path = "/sdk/lua/src/?.lua;/sdk/lua/src/?/init.lua;/sdk/interpreters/lua/?.lua"

local context = require "tenter.context"
local errors = require "tenter.errors"
local log = require "tenter.log"
local program = require "runtime.program"
local report = require "runtime.report"
local wire = require "tenter.wire"

-- A hook may be the first to ask for one of these, and by then there are no files.
for _, name in ipairs { "tenter", "tenter.crypto", "tenter.encoding", "tenter.regex", "tenter.unicode" } do
  require(name)
end

local function settle(succeeded, ...)
  if not succeeded then
    error(wire.to_error(...))
  end
  return ...
end

---@type tenter.Host
local function host(operation, ...)
  return settle(operations[operation](...))
end

function log.sink(level, message)
  host("log.write", level, message)
end

local hooks, names = program.load()

--- Gives the hook's error as the bridge has it, or nil. For a crash, it raises what to log.
---@param name string
---@return string[]?
local function run(name)
  if not hooks[name] then
    return wire.from_error(errors.internal("no hook is named " .. name))
  end

  local function explain(raised)
    return errors.find(raised) or report.describe(raised, hooks[name])
  end

  local succeeded, failure = xpcall(context.run, explain, hooks[name], context.new(host))
  if succeeded then
    return nil
  elseif type(failure) == "string" then
    error(failure, 0)
  end
  return wire.from_error(failure)
end

return names, run
