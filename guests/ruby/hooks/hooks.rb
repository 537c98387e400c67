# frozen_string_literal: true

require "tenter"

# Before a note is stored: tidies its title, and gives it a slug.
Tenter.hook :prepare do |ctx|
  title = ctx.input["title"]
  next if title.nil?

  words = title.split
  raise Tenter::Validation.field("title", "blank", "must not be blank") if words.empty?

  ctx.input["title"] = words.join(" ")
  ctx.input["slug"] = words.join("-").downcase
end

# After a note is read: adds a member to the response.
Tenter.hook :describe do |ctx|
  ctx.response_extras["words"] = ctx.data["title"].split.size
end
