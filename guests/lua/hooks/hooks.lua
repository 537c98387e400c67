local tenter = require "tenter"
local unicode = require "tenter.unicode"

local hooks = {}

---@param text string
---@return string[]
local function words_of(text)
  local words = {}
  for word in text:gmatch("%S+") do
    table.insert(words, word)
  end
  return words
end

--- Before a note is stored: tidies its title, and gives it a slug.
---@param ctx tenter.Context
function hooks.prepare(ctx)
  local title = ctx.input.title
  if type(title) ~= "string" then
    return
  end

  local words = words_of(title)
  if #words == 0 then
    error(tenter.validation("title", "blank", "must not be blank"))
  end

  ctx.input.title = table.concat(words, " ")
  ctx.input.slug = unicode.lower(table.concat(words, "-"))
end

--- After a note is read: adds a member to the response.
---@param ctx tenter.Context
function hooks.describe(ctx)
  ctx.response_extras.words = #words_of(ctx.data.title)
end

return hooks
