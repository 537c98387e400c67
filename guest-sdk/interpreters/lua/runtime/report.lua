-- What the author reads about an uncaught error: its message, with their file and line, and the
-- calls that led to it.

local report = {}

-- Looking through all of a runaway recursion would use up the call's time.
local MOST_LEVELS = 40

local Verbatim = {}

function Verbatim:__tostring()
  return self.text
end

--- An error that already names its place, and needs no traceback.
---@param text string
---@return table
function report.verbatim(text)
  return setmetatable({ text = text }, Verbatim)
end

local function to_text(raised)
  local metatable = debug.getmetatable(raised)
  if type(raised) ~= "table" or (metatable and metatable.__tostring) then
    local succeeded, text = pcall(tostring, raised)
    return succeeded and text or "an error whose __tostring fails"
  end

  local message = rawget(raised, "message")
  return type(message) == "string" and message or "an error that is a table, with no message"
end

-- The calls on the stack that are in the app's files, innermost first.
local function app_frames()
  local frames = {}
  for level = 1, MOST_LEVELS do
    local frame = debug.getinfo(level, "Sl")
    if not frame then
      return frames, false
    elseif frame.source:find("^@") and not frame.source:find("^@/sdk/") then
      frames[#frames + 1] = frame
    end
  end
  return frames, true
end

local function place_of(frame)
  return ("%s:%d:"):format(frame.short_src, frame.currentline)
end

local function title_of(frame)
  if frame.what == "main" then
    return "main chunk"
  end
  return ("function <%s:%d>"):format(frame.short_src, frame.linedefined)
end

local function traceback(frames, is_cut_short)
  local lines = { "stack traceback:" }
  for _, frame in ipairs(frames) do
    local line = ("\t%s in %s"):format(place_of(frame), title_of(frame))
    if line ~= lines[#lines] then
      lines[#lines + 1] = line
    end
  end

  if is_cut_short then
    lines[#lines + 1] = "\t..."
  end
  return table.concat(lines, "\n")
end

--- A message handler for `xpcall`.
---@param raised any
---@param hook? function To blame, if none of the app's code is on the stack.
---@return string
function report.describe(raised, hook)
  if getmetatable(raised) == Verbatim then
    return raised.text
  end

  local message = to_text(raised):gsub("^/sdk/[^:]*:%d+: ", "")
  local frames, is_cut_short = app_frames()
  if #frames == 0 and type(hook) == "function" then
    frames[1] = debug.getinfo(hook, "S")
    frames[1].currentline = frames[1].linedefined
  elseif #frames == 0 then
    return message
  end

  if not message:find("^[^\n:]+%.lua:%d+:") then
    message = place_of(frames[1]) .. " " .. message
  end
  return message .. "\n" .. traceback(frames, is_cut_short)
end

return report
