-- Regular expressions for unit tests, from PCRE2. It agrees with the engine on the usual syntax.

local portable = {}

-- From pcre2.h. With the last three, `\u0041` is a code point, `[^]` is any character, and `$` does
-- not match before a final line break, all as in JavaScript.
local UTF = 0x80000
local ALT_BSUX = 0x2
local ALLOW_EMPTY_CLASS = 0x1
local DOLLAR_ENDONLY = 0x10

local FLAGS = { i = 0x8, s = 0x20, m = 0x400 }

local function library()
  local is_installed, pcre = pcall(require, "rex_pcre2")
  if not is_installed then
    error(
      "outside Tenter, tenter.regex needs rex_pcre2: "
        .. "apt install lua-rex-pcre2, or luarocks install lrexlib-pcre2",
      0
    )
  end
  return pcre
end

---@param pattern string
---@param flags string
---@return any program Or nil.
---@return string? reason
function portable.compile(pattern, flags)
  local options = UTF | ALT_BSUX | ALLOW_EMPTY_CLASS | DOLLAR_ENDONLY
  for letter in flags:gmatch(".") do
    options = options | FLAGS[letter]
  end

  local succeeded, program = pcall(library().new, pattern, options)
  if not succeeded then
    return nil, program
  end
  return program
end

-- Where the first character at or after `position` begins.
local function character_from(text, position)
  return text:find("[^\x80-\xBF]", position) or math.max(position, #text + 1)
end

--- The matches from the byte `init` on. Each lists its first and last byte, and then those of each
--- group, or false for both. After an empty match the search moves on by one character.
---@param program any
---@param text string
---@param init integer
---@param limit integer
---@return (integer|false)[][]
function portable.search(program, text, init, limit)
  local matches = {}
  local position = character_from(text, init)

  while #matches < limit and position <= #text + 1 do
    local first, last, spans = program:exec(text, position)
    if not first then
      break
    end

    matches[#matches + 1] = { first, last, table.unpack(spans) }
    position = character_from(text, math.max(first, last) + 1)
  end
  return matches
end

return portable
