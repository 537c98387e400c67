local tenter = require "tenter"
local testing = require "tenter.testing"

describe("a call to the host", function()
  it("reads and writes records", function()
    local ctx = testing.context()
    for _, verb in ipairs { "get", "create", "update", "delete" } do
      ctx:answering(verb .. " lines", { n = 1 })
    end
    local lines = ctx:answering("find lines", {}):answering("count lines", 2):records("lines")

    assert.same({ n = 1 }, lines:get { 7, "A-1" })
    assert.same({ n = 1 }, lines:create { n = 0 })
    assert.same({ n = 1 }, lines:update(math.maxinteger, { n = 1 }))
    assert.same({}, lines:find { filter = { n = 1 }, sort = {} })
    assert.equal(2, lines:count())
    lines:delete("a")

    assert.same({
      { "get lines", '[7,"A-1"]' },
      { "create lines", { n = 0 } },
      { "update lines", { "9223372036854775807", { n = 1 } } },
      { "find lines", { filter = { n = 1 } } },
      { "count lines", {} },
      { "delete lines", "a" },
    }, ctx.calls)
  end)

  it("includes relations only in find, and only if there are any", function()
    local ctx = testing.context():answering("find posts", {}):answering("count posts", 0):answering("find posts", {})
    local filter = { ["or"] = { { ["author.name"] = "Kim" }, { title = { null = true } } } }
    local query = { filter = filter, include = { "comments.author" }, count = { "comments" } }

    ctx:records("posts"):find(query)
    ctx:records("posts"):count(query)
    ctx:records("posts"):find { include = {}, count = {} }

    assert.same({ { "find posts", query }, { "count posts", { filter = filter } }, { "find posts", {} } }, ctx.calls)
  end)

  it("refuses an id of nil, and a misspelt query", function()
    local lines = testing.context():records("lines")

    assert.error_matches(function()
      lines:get(nil)
    end, "an id is a string")
    assert.error_matches(function()
      lines:find { where = {} }
    end, "a query has no `where`")
  end)

  it("runs a query, with null for nil, and queues a job", function()
    local ctx = testing.context():answering("query total", { { n = 3 } }):answering("enqueue mail", "j1")

    assert.equal(3, ctx:query("total", nil, false, nil)[1].n)
    assert.equal("j1", ctx:enqueue("mail"))
    assert.same({ { "query total", { tenter.null, false, tenter.null } }, { "enqueue mail", {} } }, ctx.calls)
  end)

  it("queues a job for a time in seconds or as text", function()
    local ctx = testing.context():answering("enqueue_at mail", "j1"):answering("enqueue_at mail", "j2")

    assert.equal("j1", ctx:enqueue_at(ctx.now + 60, "mail", { to = "kim" }))
    assert.equal("j2", ctx:enqueue_at("2030-01-01T09:00:00+01:00", "mail"))
    assert.same({ { to = "kim" }, "2000-01-01T00:01:00Z" }, ctx.calls[1][2])
    assert.same({ {}, "2030-01-01T09:00:00+01:00" }, ctx.calls[2][2])
  end)

  it("verifies a password against its own hash only", function()
    local ctx = testing.context()
    local hash = ctx:hash_password("correct horse")

    assert.is_true(ctx:verify_password("correct horse", hash))
    assert.is_false(ctx:verify_password("wrong", hash))
    assert.is_false(ctx:verify_password("correct horse", nil))
    assert.is_false(ctx:verify_password("correct horse", tenter.null))
  end)

  it("signs claims for a number of seconds", function()
    assert.equal('{"claims":{"sub":7},"seconds":60}', testing.context():sign_token({ sub = 7 }, 60))
  end)

  it("sends JSON", function()
    local ctx = testing.context():answering("send https://example.com", { status = 404, json = { found = false } })

    local response = ctx:send("POST", "https://example.com", { headers = { accept = "*/*" }, json = { a = 1 } })

    assert.is_false(response.ok)
    assert.equal("application/json", response:header("Content-Type"))
    assert.same({ found = false }, response:json())
    assert.same({
      method = "POST",
      headers = { { "accept", "*/*" }, { "content-type", "application/json" } },
      body = '{"a":1}',
    }, ctx.calls[1][2])
  end)

  it("raises an answer that is an error, and fails the test when it has none", function()
    local function fetch(ctx)
      ctx:records("lines"):get(1)
    end
    local ctx = testing.context():answering("get lines", tenter.not_found())

    assert.equal("not_found", testing.run(fetch, ctx).kind)
    assert.error_matches(function()
      testing.run(fetch, ctx)
    end, "the test gave no answer for `get lines`")
  end)
end)
