-- The app's files: the build lists those that it uses, and a hook has none.

local files = {}

local open = io.open

local NO_FILES = "a hook has no files; read this one at the top level"

-- The functions that take a file's name, and whether each raises an error or returns it.
local OPENERS = {
  { library = io, name = "open", raises = false },
  { library = io, name = "lines", raises = true },
  { library = io, name = "input", raises = true },
  { library = io, name = "output", raises = true },
  { library = _G, name = "loadfile", raises = false },
  { library = _G, name = "dofile", raises = true },
  { library = os, name = "remove", raises = false },
  { library = os, name = "rename", raises = false },
}

local listed = {}
local inputs

--- The whole of a file, or nil.
---@param path string
---@return string?
function files.read(path)
  local file <close> = open(path, "rb")
  return file and file:read("a")
end

--- Has `tenter dev` watch a file, which need not exist.
---@param path string
function files.list(path)
  local relative = path:gsub("^/app/", ""):gsub("^%./", "")
  if listed[relative] or relative:find("^/") or relative:find("\n") then
    return
  end

  -- At once, since the build may yet be stopped.
  listed[relative] = true
  inputs:write(relative, "\n")
  inputs:flush()
end

-- A program may keep one of these functions in a local, so the same one serves the build and the calls.
local function wrap(standard, raises)
  return function(path, ...)
    if type(path) == "string" and inputs then
      files.list(path)
    elseif type(path) == "string" and raises then
      error(path .. ": " .. NO_FILES, 2)
    elseif type(path) == "string" then
      return nil, path .. ": " .. NO_FILES
    end
    return standard(path, ...)
  end
end

--- From now on, lists each file that the program opens.
function files.watch()
  inputs = assert(open("/work/inputs", "w"))

  for _, opener in ipairs(OPENERS) do
    opener.library[opener.name] = wrap(opener.library[opener.name], opener.raises)
  end
end

--- From now on, refuses to open a file.
function files.withdraw()
  inputs:close()
  inputs = nil
end

return files
