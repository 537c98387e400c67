-- Unicode's upper and lower case, for unit tests.

local tables = require "tenter.portable.case_tables"

local portable = {}

local function expand(runs, specials)
  local mapping = {}
  for _, run in ipairs(runs) do
    local first, last, step, distance = table.unpack(run)
    for code = first, last, step do
      mapping[utf8.char(code)] = utf8.char(code + distance)
    end
  end

  for code, text in pairs(specials) do
    mapping[utf8.char(code)] = text
  end
  return mapping
end

local UPPER = expand(tables.upper_runs, tables.upper_specials)
local LOWER = expand(tables.lower_runs, tables.lower_specials)

-- Whether the nearest letter in one direction has a case. The engine has Unicode's whole lists of
-- what has a case and what is passed over; these are the parts of them that Greek text meets.
local function is_beside_letter(codes, index, direction)
  for at = index + direction, direction > 0 and #codes or 1, direction do
    local character = utf8.char(codes[at])
    local is_mark = codes[at] >= 0x300 and codes[at] <= 0x36F
    if not is_mark and not ("'.:^`·’"):find(character, 1, true) then
      return UPPER[character] ~= nil or LOWER[character] ~= nil
    end
  end
  return false
end

---@param text string
---@return string
function portable.upper(text)
  return (text:gsub(utf8.charpattern, UPPER))
end

---@param text string
---@return string
function portable.lower(text)
  local codes = {}
  for _, code in utf8.codes(text) do
    codes[#codes + 1] = code
  end

  local index = 0
  return (text:gsub(utf8.charpattern, function(character)
    index = index + 1
    if character == "Σ" and is_beside_letter(codes, index, -1) and not is_beside_letter(codes, index, 1) then
      return "ς"
    end
    return LOWER[character]
  end))
end

return portable
