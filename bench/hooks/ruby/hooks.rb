# frozen_string_literal: true

# The benchmark's hook, in Ruby.
Tenter.hook :normalize do |ctx|
  ctx.input["email"] = ctx.input["email"].downcase
end
