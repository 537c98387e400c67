local tenter = require "tenter"

local DAY = 24 * 60 * 60

local hooks = {}

--- Before a user is stored. The password itself is transient.
---@param ctx tenter.Context
function hooks.sign_up(ctx)
  local password = ctx.input.password
  if type(password) == "string" then
    ctx.input.password_hash = ctx:hash_password(password)
  end
end

---@param ctx tenter.Context
function hooks.log_in(ctx)
  local user = ctx:records("users"):find({ filter = { email = ctx.input.email }, limit = 1 })[1]

  -- With no user this takes as long, so the time does not tell who has an account.
  if not ctx:verify_password(ctx.input.password, user and user.password_hash) then
    error(tenter.unauthorized("Wrong email or password"))
  end

  ctx.data = { token = ctx:sign_token({ sub = user.id, role = "member" }, DAY) }
end

---@param ctx tenter.Context
function hooks.change_password(ctx)
  local users = ctx:records("users")
  local user = users:get(ctx.user.id)
  if not ctx:verify_password(ctx.input.current_password, user.password_hash) then
    error(tenter.validation("current_password", "invalid", "is wrong"))
  end

  users:update(user.id, { password_hash = ctx:hash_password(ctx.input.new_password) })
end

return hooks
