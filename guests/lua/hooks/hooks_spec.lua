local hooks = require "hooks"
local testing = require "tenter.testing"

describe("prepare", function()
  it("tidies a title, and gives the slug", function()
    local ctx = testing.context { input = { title = " Buy  Tea " } }

    assert.is_nil(testing.run(hooks.prepare, ctx))
    assert.same({ title = "Buy Tea", slug = "buy-tea" }, ctx:get("/input"))
  end)

  it("refuses a blank title", function()
    local refusal = testing.run(hooks.prepare, testing.context { input = { title = " " } })

    assert.equal("blank", refusal.details[1].code)
  end)
end)

describe("describe", function()
  it("counts a note's words", function()
    local ctx = testing.context { data = { title = "Buy more tea" } }

    assert.is_nil(testing.run(hooks.describe, ctx))
    assert.equal(3, ctx.response_extras.words)
  end)
end)
