local json = require "tenter.json"
local tenter = require "tenter"
local testing = require "tenter.testing"

describe("a context", function()
  it("tells null, false and absent apart", function()
    local ctx = testing.context { input = { none = tenter.null, no = false, ["a/b~"] = 1 } }

    assert.equal(tenter.null, ctx.input.none)
    assert.is_false(ctx.input.no)
    assert.is_false(ctx:get("/input/no", true))
    assert.is_nil(ctx.input.missing)
    assert.equal(1, ctx.input["a/b~"])
  end)

  it("writes and removes fields", function()
    local ctx = testing.context { input = { old = 1 } }

    ctx.input.old = nil
    ctx.input.new = false
    ctx:set("/session/a/b", tenter.array())

    assert.equal('{"new":false}', tostring(ctx.input))
    assert.equal('{"a":{"b":[]}}', json.encode(ctx.session))
  end)

  it("writes back a change inside a table", function()
    local ctx = testing.context { input = { tags = { "a" }, meta = {} } }
    local later = {}

    table.remove(ctx.input.tags)
    ctx.input.later = later
    later.x = 1
    for name, value in pairs(ctx.input) do
      if name == "meta" then
        value.seen = true
      end
    end

    assert.equal('{"later":{"x":1},"meta":{"seen":true},"tags":[]}', tostring(ctx.input))
  end)

  it("keeps a held table in step with writes by pointer", function()
    local ctx = testing.context { input = { tags = { "a", "b" } } }
    local tags = ctx.input.tags

    table.insert(tags, "c")
    ctx:remove("/input/tags/0")
    ctx:set("/input/tags/-", "d")

    assert.same({ "b", "c", "d" }, tags)
    assert.same(tags, ctx:get("/input/tags"))
  end)

  it("copies a view that is assigned, even into itself", function()
    local ctx = testing.context { input = { a = 1 } }

    ctx.session.was = ctx.input
    ctx.input = { nested = ctx.input }

    assert.equal('{"nested":{"a":1}}', tostring(ctx.input))
    assert.equal('{"was":{"a":1}}', tostring(ctx.session))
  end)

  it("refuses a change to what is read-only, but not a look", function()
    local function look(ctx)
      assert.equal(1.5, ctx.input.meta.size)
    end
    local function change(ctx)
      ctx.input.meta.size = 2
    end
    local ctx = testing.context { phase = "after", input = { meta = { size = 1.5 } } }

    assert.is_nil(testing.run(look, ctx))
    assert.matches("not writable in the after phase", testing.run(change, ctx).message)
  end)

  it("refuses a member that it lacks, or that no hook can change", function()
    local ctx = testing.context()

    assert.error_matches(function()
      return ctx.inptu
    end, "has no `inptu`")
    assert.error_matches(function()
      ctx.path = "/"
    end, "`ctx.path` is not writable")
    assert.error_matches(function()
      testing.context { query_params = {} }
    end, "has no `query_params`")
  end)

  it("has a list's rows", function()
    local ctx = testing.context { data = { { id = 1 }, { id = 2 } } }

    ctx.rows[2].id = 3
    assert.equal(3, ctx:get("/data/1/id"))
    assert.error_matches(function()
      return #ctx.data
    end, "ctx.rows")

    ctx.rows = {}
    assert.equal("[]", tostring(ctx.data))
  end)

  it("has the request's facts", function()
    local ctx = testing.context {
      headers = { ["X-Token"] = "t" },
      query = { page = "2" },
      existing = { code = "a" },
      now = 86400,
      job = { id = "j", name = "mail", attempt = 1, event = "orders.created" },
    }

    assert.equal("t", ctx.headers["x-TOKEN"])
    assert.equal("2", ctx.query_params.page)
    assert.equal("a", ctx.existing.code)
    assert.equal(86400, ctx.now)
    assert.same({ id = "j", name = "mail", attempt = 1 }, ctx.job)
    assert.equal("orders.created", ctx.job_event)
  end)

  it("has the caller", function()
    local ctx = testing.context {
      user = { id = "u", role = "a", roles = { "a", "b" }, tenant_id = tenter.null, claims = { ["x/y"] = 1 } },
    }

    assert.same({ id = "u", role = "a" }, ctx.user)
    assert.is_true(ctx:has_role("b"))
    assert.is_false(ctx:has_role("c"))
    assert.equal(1, ctx:claim("x/y"))
    assert.same({ "a" }, testing.context({ user = { id = "u", role = "a" } }).roles)
  end)

  it("has nil for what an anonymous request lacks", function()
    local ctx = testing.context()

    assert.same({}, { ctx.user, ctx.tenant_id, ctx.existing, ctx.job, ctx.job_event, ctx.status })
    assert.equal("[[],{}]", json.encode { ctx.roles, ctx.claims })
  end)

  it("takes a handler's answer", function()
    local ctx = testing.context { phase = "handler" }

    ctx:respond(201, { id = 1 })

    assert.equal(201, ctx.status)
    assert.equal(1, ctx.data.id)
  end)
end)
