--- Regular expressions over UTF-8, in JavaScript's syntax with its flag `u`.
---
--- The methods are those of Lua's strings, and positions are in bytes. A group that took no part in
--- a match is false.

local backend = require "tenter.backend"
local check = require "tenter.check"

local engine = backend("regex")

local regex = {}

---@class tenter.Regex
---@field package program any
---@field package names table<string, integer> The numbers of the named groups.
local Regex = { __name = "tenter.Regex" }
Regex.__index = Regex

local function group_numbers(pattern)
  local skeleton = pattern:gsub("\\.", "."):gsub("%[.-%]", ".")

  local numbers = {}
  local count = 0
  for after in skeleton:gmatch("%(()") do
    local name = skeleton:match("^%?<([^=!][^>]*)>", after)
    if name or not skeleton:find("^%?", after) then
      count = count + 1
    end
    if name then
      numbers[name] = count
    end
  end
  return numbers
end

--- Raises an error if the pattern is malformed.
---@param pattern string
---@param flags? string Any of `i` (ignore case), `m` (`^` and `$` match lines) and `s` (`.` matches all).
---@return tenter.Regex
function regex.new(pattern, flags)
  check.utf8(pattern, "pattern")
  check.optional(flags, "string", "flags")
  if flags and flags:find("[^ims]") then
    error("a regular expression's flags are i, m and s", 2)
  end

  local program, reason = engine.compile(pattern, flags or "")
  if not program then
    error(("malformed regular expression: %s"):format(reason), 2)
  end
  return setmetatable({ program = program, names = group_numbers(pattern) }, Regex)
end

--- A pattern that matches just this text.
---@param text string
---@return string
function regex.escape(text)
  return (text:gsub("[%^$\\.*+?()[%]{}|/]", "\\%0"))
end

local function search(self, text, init, limit)
  check.utf8(text, "text")

  local start = init or 1
  if start < 0 then
    start = #text + start + 1
  end
  return engine.search(self.program, text, math.max(start, 1), limit or math.maxinteger)
end

local function group(text, spans, number)
  local first = spans[2 * number + 1]
  return first and text:sub(first, spans[2 * number + 2])
end

local function groups(text, spans)
  local values = {}
  for number = 1, #spans // 2 - 1 do
    values[number] = group(text, spans, number)
  end
  return values
end

-- The groups, or the whole match if there are none.
local function captures(text, spans)
  if #spans == 2 then
    return group(text, spans, 0)
  end
  return table.unpack(groups(text, spans))
end

--- Whether there is a match anywhere in the text.
---@param text string
---@return boolean
function Regex:test(text)
  return #search(self, text, 1, 1) > 0
end

--- Where the first match starts and ends, and its groups; or nil.
---@param text string
---@param init? integer
---@return integer? first
---@return integer? last
---@return string|false ...
function Regex:find(text, init)
  local spans = search(self, text, init, 1)[1]
  if not spans then
    return nil
  end
  return spans[1], spans[2], table.unpack(groups(text, spans))
end

--- The groups of the first match, or all of it if the pattern has none; or nil.
---@param text string
---@param init? integer
---@return string|false|nil ...
function Regex:match(text, init)
  local spans = search(self, text, init, 1)[1]
  if not spans then
    return nil
  end
  return captures(text, spans)
end

--- The groups of the first match by number and by name, with all of it at 0; or nil.
---@param text string
---@param init? integer
---@return table<integer|string, string|false>?
function Regex:groups(text, init)
  local spans = search(self, text, init, 1)[1]
  if not spans then
    return nil
  end

  local values = groups(text, spans)
  values[0] = group(text, spans, 0)
  for name, number in pairs(self.names) do
    values[name] = values[number]
  end
  return values
end

--- Iterates over what `match` would give for each match.
---@param text string
---@param init? integer
---@return fun(): string|false|nil, ...
function Regex:gmatch(text, init)
  local matches = search(self, text, init)
  local index = 0

  return function()
    index = index + 1
    if not matches[index] then
      return nil
    end
    return captures(text, matches[index])
  end
end

local function expand(template, text, spans)
  return (template:gsub("%%(.?)", function(symbol)
    local number = tonumber(symbol)
    if symbol == "%" then
      return "%"
    elseif number == 1 then
      return captures(text, spans) or ""
    elseif not number or number >= #spans // 2 then
      error(("invalid use of `%%%s` in a replacement"):format(symbol), 0)
    end
    return group(text, spans, number) or ""
  end))
end

local function substitute(replacement, text, spans)
  if type(replacement) == "string" then
    return expand(replacement, text, spans)
  elseif type(replacement) == "table" then
    return replacement[captures(text, spans)]
  end
  return replacement(captures(text, spans))
end

--- Replaces matches as `string.gsub` does: with a template such as `"%2 %1"`, a table or a function.
---@param text string
---@param replacement string|table|function
---@param limit? integer
---@return string replaced
---@return integer count
function Regex:gsub(text, replacement, limit)
  local matches = search(self, text, 1, limit)

  local parts = {}
  local position = 1
  for _, spans in ipairs(matches) do
    parts[#parts + 1] = text:sub(position, spans[1] - 1)
    parts[#parts + 1] = substitute(replacement, text, spans) or group(text, spans, 0)
    position = spans[2] + 1
  end

  return table.concat(parts) .. text:sub(position), #matches
end

--- The parts between the matches. An empty match makes no empty part.
---@param text string
---@return string[]
function Regex:split(text)
  local parts = {}
  local position = 1
  for _, spans in ipairs(search(self, text)) do
    local is_empty = spans[2] < spans[1]
    if not is_empty or (spans[1] > position and spans[1] <= #text) then
      parts[#parts + 1] = text:sub(position, spans[1] - 1)
      position = spans[2] + 1
    end
  end

  parts[#parts + 1] = text:sub(position)
  return parts
end

return regex
