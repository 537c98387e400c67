-- Runs the top level of the app's source, and finds its hooks.

local files = require "runtime.files"
local modules = require "runtime.modules"
local report = require "runtime.report"

local program = {}

local function is_callable(value)
  local metatable = debug.getmetatable(value)
  return type(value) == "function" or (metatable ~= nil and metatable.__call ~= nil)
end

local function find_hooks(source, exports)
  local hooks = {}
  local names = {}
  for name, value in pairs(type(exports) == "table" and exports or {}) do
    if type(name) == "string" and is_callable(value) then
      hooks[name] = value
      names[#names + 1] = name
    end
  end

  if #names == 0 then
    error(source .. ": a source returns its hooks, as in `return { before = function(ctx) end }`", 0)
  end
  table.sort(names)
  return hooks, names
end

--- Raises the text that the build fails with.
---@return table<string, tenter.Hook> hooks
---@return string[] names
function program.load()
  local source = assert(files.read("/work/source")):gsub("\n$", ""):gsub("^%./", "")
  files.watch()
  modules.install(source)

  local succeeded, result = xpcall(function()
    local exports = modules.compile(source)()
    modules.compile_mentioned()
    return exports
  end, report.describe)

  files.withdraw()
  if not succeeded then
    error(result, 0)
  end

  modules.seal()
  return find_hooks(source, result)
end

return program
