# frozen_string_literal: true

require "tenter"

DAY = 24 * 60 * 60

# Before a user is stored. The password itself is transient.
Tenter.hook :sign_up do |ctx|
  password = ctx.input["password"]
  ctx.input["password_hash"] = ctx.hash_password(password) if password
end

Tenter.hook :log_in do |ctx|
  user = ctx.records(:users).find(filter: { email: ctx.input["email"] }, limit: 1).first

  # With no user this takes as long, so the time does not tell who has an account.
  matches = ctx.verify_password(ctx.input["password"], user&.fetch("password_hash"))
  raise Tenter::Unauthorized, "Wrong email or password" unless matches

  ctx.data = { token: ctx.sign_token({ sub: user["id"], role: "member" }, expires_in: DAY) }
end

Tenter.hook :change_password do |ctx|
  users = ctx.records(:users)
  user = users.get(ctx.user.id)
  matches = ctx.verify_password(ctx.input["current_password"], user["password_hash"])
  raise Tenter::Validation.field("current_password", "invalid", "is wrong") unless matches

  users.update(user["id"], password_hash: ctx.hash_password(ctx.input["new_password"]))
end
