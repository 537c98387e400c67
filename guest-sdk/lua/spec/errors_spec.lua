local tenter = require "tenter"
local testing = require "tenter.testing"
local wire = require "tenter.wire"

describe("an error", function()
  it("goes to the bridge and comes back", function()
    for _, case in ipairs {
      { tenter.bad_request("no"), { "bad-request", "no" } },
      { tenter.unauthorized(), { "unauthorized" } },
      { tenter.forbidden("Forbidden"), { "forbidden", "Forbidden" } },
      { tenter.not_found(), { "not-found" } },
      { tenter.conflict("taken"), { "conflict", "taken" } },
      { tenter.validation("title", "blank", "is blank"), { "validation", "title", "is blank", "blank" } },
      { tenter.validation {}, { "validation" } },
      { tenter.rate_limited(), { "rate-limited" } },
      { tenter.rate_limited(3), { "rate-limited", "3" } },
      { tenter.internal("broke"), { "internal", "broke" } },
      { tenter.declared("GONE", { left = 0 }, "none"), { "declared", "GONE", "none", '{"left":0}' } },
    } do
      assert.same(case[2], wire.from_error(case[1]))
      assert.same(case[1], wire.to_error(table.unpack(case[2])))
    end
  end)

  it("has seconds that the host can take", function()
    for seconds, digits in pairs { [0.2] = "1", [-5] = "0", [math.huge] = "4294967295" } do
      assert.equal(digits, wire.from_error(tenter.rate_limited(seconds))[2])
    end
  end)

  it("is found under its wrappers", function()
    local conflict = tenter.conflict("taken")
    local wrapped = tenter.wrap(conflict, "saving")
    local cycle = {}
    cycle.cause = cycle

    assert.equal("saving: CONFLICT: taken", tostring(wrapped))
    assert.equal(conflict, tenter.find_error { cause = wrapped })
    assert.is_nil(tenter.find_error("CONFLICT"))
    assert.is_nil(tenter.find_error(cycle))
  end)

  it("is caught by its kind alone", function()
    local missing = tenter.not_found()

    assert.same({ 1, 2 }, { tenter.catch("not_found", table.unpack, { 1, 2 }) })
    assert.same({ nil, missing }, { tenter.catch("not_found", error, missing) })
    assert.same({ false, missing }, { pcall(tenter.catch, "conflict", error, missing) })
    assert.is_false((pcall(tenter.catch, "notfound", type, 1)))
  end)

  it("must be raised, not returned", function()
    assert.error_matches(function()
      testing.run(function()
        return nil, tenter.forbidden()
      end, testing.context())
    end, "the hook returned FORBIDDEN")
  end)

  it("refuses arguments of the wrong type", function()
    assert.error_matches(tenter.conflict, "message: string expected, got nil")
    assert.error_matches(function()
      tenter.validation("title", "blank")
    end, "message: string expected")
  end)
end)

describe("the log", function()
  it("takes any value, at a level that it knows", function()
    local sink = stub(tenter.log, "sink")
    finally(function()
      sink:revert()
    end)

    tenter.log.warn(7)

    assert.stub(sink).was_called_with("warn", "7")
    assert.is_false((pcall(tenter.log.write, "loud", "text")))
  end)
end)
