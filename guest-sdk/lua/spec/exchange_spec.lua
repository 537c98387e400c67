local json = require "tenter.json"
local testing = require "tenter.testing"

local function narrowed(...)
  local ctx = testing.context { phase = "before" }
  for _, filter in ipairs { ... } do
    ctx:narrow(filter)
  end
  return json.encode(ctx:get("/filter"))
end

describe("narrowing a list", function()
  it("joins filters", function()
    assert.equal('{"a":false,"b":2}', narrowed({ a = false }, { b = 2 }))
  end)

  it("keeps every test of one key, at one depth", function()
    assert.equal('{"a":false,"or":[{"a":true}]}', narrowed({ a = false }, { a = true }))
    assert.equal(
      '{"or":[{"a":1,"or":[{"c":3}]},{"b":2,"or":[{"c":3}]}]}',
      narrowed({ ["or"] = { { a = 1 }, { b = 2 } } }, { ["or"] = { { c = 3 } } })
    )
  end)

  it("does not widen an `or` that nothing matches", function()
    assert.equal('{"a":1,"or":[]}', narrowed({ a = 1, ["or"] = json.array() }, { a = 2 }))
  end)

  it("is refused after the rows are read", function()
    local err = testing.run(function(ctx)
      ctx:narrow { a = 1 }
    end, testing.context { phase = "after" })

    assert.equal("cannot write `/filter`: it is not writable in the after phase", err.message)
  end)
end)

describe("the request", function()
  it("has its raw body as bytes, and as text if it is UTF-8", function()
    local text = testing.context { body = " é\r\n" }
    local bytes = testing.context { body = "\xFF\0" }

    assert.same({ " é\r\n", " é\r\n" }, { text.body, text.body_text })
    assert.same({ "\xFF\0" }, { bytes.body, bytes.body_text })
    assert.is_nil(testing.context().body)
  end)

  it("has typed query values", function()
    local query = testing.context { query = { limit = 5, draft = false } }.query_params

    assert.same({ 5, false }, { query.limit, query.draft })
  end)
end)

describe("the response", function()
  it("may be text or bytes", function()
    local ctx = testing.context { phase = "handler" }

    ctx:respond_with("text/csv", "é\n")
    assert.same({ content_type = "text/csv", text = "é\n" }, ctx:get("/response"))

    ctx:respond_with("image/png", "\xFF\0")
    assert.same({ content_type = "image/png", base64 = "/wA=" }, ctx:get("/response"))
  end)

  it("may be a redirect", function()
    local ctx = testing.context { phase = "handler" }

    ctx:redirect("/a")
    assert.same({ 303, "/a" }, { ctx.status, ctx.response_headers.location })

    ctx:redirect("/b", 308)
    assert.same({ 308, "/b" }, { ctx.status, ctx.response_headers.location })
  end)
end)
