-- JSON text to Lua's values.

local check = require "tenter.check"

local ESCAPES = { ['"'] = '"', ["\\"] = "\\", ["/"] = "/", b = "\b", f = "\f", n = "\n", r = "\r", t = "\t" }

local Decoder = {}
Decoder.__index = Decoder

function Decoder:fail()
  error(("invalid JSON at byte %d"):format(self.position), 0)
end

-- Moves past what the pattern matches here, and gives that, or nil.
function Decoder:take(pattern)
  local taken = self.text:match("^" .. pattern, self.position)
  self.position = self.position + #(taken or "")
  return taken
end

function Decoder:take_punctuation(pattern)
  self:take("[ \n\r\t]*")
  return self:take(pattern)
end

function Decoder:expect(taken)
  return taken or self:fail()
end

function Decoder:number()
  local start = self.position
  self:take("%-")
  self:expect(self:take("0") or self:take("%d+"))
  if self:take("%.") then
    self:expect(self:take("%d+"))
  end
  if self:take("[eE][+-]?") then
    self:expect(self:take("%d+"))
  end

  local number = tonumber(self.text:sub(start, self.position - 1))
  self:expect(number ~= math.huge and number ~= -math.huge)
  return number
end

function Decoder:escape()
  local simple = self:take('\\["\\/bfnrt]')
  if simple then
    return ESCAPES[simple:sub(2)]
  end

  local unit = tonumber(self:expect(self:take("\\u%x%x%x%x")):sub(3), 16)
  if unit < 0xD800 or unit > 0xDFFF then
    return utf8.char(unit)
  end

  local low = unit <= 0xDBFF and self:take("\\u[dD][c-fC-F]%x%x")
  if not low then
    return "\u{FFFD}"
  end
  return utf8.char(0x10000 + (unit - 0xD800) * 0x400 + tonumber(low:sub(3), 16) - 0xDC00)
end

-- The opening quote has been taken.
function Decoder:string()
  local parts = {}
  while true do
    parts[#parts + 1] = self:take('[^"\\\0-\31]*')
    if self:take('"') then
      return table.concat(parts)
    end
    parts[#parts + 1] = self:escape()
  end
end

function Decoder:container(depth)
  if depth > self.rules.depth_limit then
    error(("JSON is nested more than %d deep"):format(self.rules.depth_limit), 0)
  end
  return {}
end

function Decoder:array(depth)
  local items = setmetatable(self:container(depth), self.rules.array)
  if self:take_punctuation("%]") then
    return items
  end

  repeat
    items[#items + 1] = self:value(depth)
  until not self:take_punctuation(",")

  self:expect(self:take("%]"))
  return items
end

function Decoder:object(depth)
  local members = self:container(depth)
  if self:take_punctuation("}") then
    return members
  end

  repeat
    self:expect(self:take_punctuation('"'))
    local key = self:string()

    self:expect(self:take_punctuation(":"))
    members[key] = self:value(depth)
  until not self:take_punctuation(",")

  self:expect(self:take("}"))
  return members
end

-- `depth` counts the containers around the value.
function Decoder:value(depth)
  if self:take_punctuation('"') then
    return self:string()
  elseif self:take("{") then
    return self:object(depth + 1)
  elseif self:take("%[") then
    return self:array(depth + 1)
  elseif self:take("true") then
    return true
  elseif self:take("false") then
    return false
  elseif self:take("null") then
    return self.rules.null
  end
  return self:number()
end

---@param rules tenter.JsonRules
---@param text string
---@return any
return function(rules, text)
  check.type(text, "string", "text")

  local decoder = setmetatable({ rules = rules, text = text, position = 1 }, Decoder)
  local value = decoder:value(0)

  decoder:expect(decoder:take_punctuation("$"))
  return value
end
