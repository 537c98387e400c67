-- JSON for unit tests.

local decode = require "tenter.portable.json_decode"
local encode = require "tenter.portable.json_encode"

local portable = {}

---@class tenter.JsonRules
---@field null table
---@field array table The metatable of arrays.
---@field depth_limit integer

---@param null table
---@param array table The metatable of arrays.
---@return { decode: (fun(text: string): any), encode: (fun(value: any): string) }
function portable.codec(null, array)
  local rules = { null = null, array = array, depth_limit = 200 }

  return {
    decode = function(text)
      return decode(rules, text)
    end,
    encode = function(value)
      return encode(rules, value)
    end,
  }
end

return portable
