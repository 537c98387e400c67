-- `require`, for the app's modules. A chunk is named by its path from the app's root.

local files = require "runtime.files"
local report = require "runtime.report"

local modules = {}

-- Beside the source, and then in a tree that is flat or that LuaRocks made.
local OWN_TEMPLATES = { "?.lua", "?/init.lua" }
local TREE_TEMPLATES = {
  "lua_modules/?.lua",
  "lua_modules/?/init.lua",
  "lua_modules/share/lua/5.4/?.lua",
  "lua_modules/share/lua/5.4/?/init.lua",
}

-- The names that follow `require` in the files compiled so far.
local mentioned = {}

local function note_mentions(text)
  local code = text:gsub("%-%-%[(=*)%[.-%]%1%]", ""):gsub("%-%-[^\n]*", "")
  for name in code:gmatch("%f[%w_]require[%s(,]*[\"']([%w_./-]+)[\"']") do
    mentioned[#mentioned + 1] = name
  end
end

--- Raises a syntax error as `file:line: message`.
---@param path string
---@return function
function modules.compile(path)
  files.list(path)
  local text = files.read(path) or error(report.verbatim(path .. ": cannot be read"))

  -- As `loadfile` does, this passes over a byte order mark and a `#!` line.
  local code = text:gsub("^\xEF\xBB\xBF", ""):gsub("^#[^\n]*", "")
  local chunk, reason = load(code, "@" .. path:gsub("^/app/", ""), "t")
  if not chunk then
    error(report.verbatim(reason))
  end

  note_mentions(code)
  return chunk
end

-- Gives the module's path, or nil and the paths that it does not have.
local function locate(name)
  local stem = name:gsub("%.", "/")

  local missing = {}
  for template in package.path:gmatch("[^;]+") do
    local path = template:gsub("%?", { ["?"] = stem })
    if files.read(path) then
      return path
    end
    missing[#missing + 1] = path
  end

  -- Making one of them is a reason to build again.
  for _, path in ipairs(missing) do
    files.list(path)
  end
  return nil, missing
end

local function search_files(name)
  local path, missing = locate(name)
  if path then
    return modules.compile(path), path
  end
  return "no file '" .. table.concat(missing, "'\n\tno file '") .. "'"
end

local function explain_absence()
  return "a hook has only the modules that the build found; require this one at the top level"
end

--- Has `require` look for the modules of this source.
---@param source string
function modules.install(source)
  local folder = source:match("^.*/") or ""

  local templates = {}
  local function add(parent, more)
    for _, template in ipairs(more) do
      templates[#templates + 1] = parent .. template
    end
  end

  add(folder, OWN_TEMPLATES)
  add(folder, TREE_TEMPLATES)
  if folder ~= "" then
    add("", TREE_TEMPLATES)
  end

  package.path = table.concat(templates, ";")
  package.cpath = ""
  package.searchers = { package.searchers[1], search_files }
end

-- A library may mention a module that is for another Lua, such as LuaJIT, and never require it here.
local function compile_for_later(name)
  local path = locate(name)
  if not path then
    return nil
  elseif not path:find("lua_modules/", 1, true) then
    return modules.compile(path)
  end

  local succeeded, result = pcall(modules.compile, path)
  return succeeded and result or function()
    error(tostring(result), 0)
  end
end

--- Compiles the modules that only a function's body requires, and leaves them to be run then.
function modules.compile_mentioned()
  -- Compiling one may lengthen the list.
  for _, name in ipairs(mentioned) do
    if package.loaded[name] == nil and not package.preload[name] then
      package.preload[name] = compile_for_later(name)
    end
  end
end

--- From now on, `require` looks at no file.
function modules.seal()
  for index, searcher in ipairs(package.searchers) do
    if searcher == search_files then
      package.searchers[index] = explain_absence
    end
  end
end

return modules
