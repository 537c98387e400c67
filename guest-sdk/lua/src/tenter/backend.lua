-- Chooses between the engine's C and its twin in Lua, which serves unit tests.

local has_native, native = pcall(require, "tenter.native")

---@param name "json"|"case"|"regex"|"digests"
---@return table
return function(name)
  if has_native then
    return native[name]
  end
  return (require("tenter.portable." .. name))
end
