-- The benchmark's hook, in Lua.

local hooks = {}

---@param ctx tenter.Context
function hooks.normalize(ctx)
  ctx.input.email = ctx.input.email:lower()
end

return hooks
