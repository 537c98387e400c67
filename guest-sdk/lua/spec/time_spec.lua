local time = require "tenter.time"

describe("time", function()
  it("reads dates and times", function()
    assert.same({ 0, 0, 0 }, { time.parse("1970-01-01") })
    assert.same({ 951782400, 0, 0 }, { time.parse("2000-02-29 00:00") })
    assert.same({ -3600, 250000000, 3600 }, { time.parse("1970-01-01T00:00:00.25+01:00") })
    assert.same({ 19800, 123456789, -19800 }, { time.parse("1970-01-01t00:00:00.1234567891-0530") })
  end)

  it("reads what it writes, from the year 1 to 9999", function()
    for seconds = -62135596800, 253402300799, 987654321 do
      assert.equal(seconds, (time.parse(time.format(seconds))))
    end
  end)

  it("writes only as much of a fraction as there is", function()
    assert.equal("1970-01-01T00:00:10Z", time.format(10))
    assert.equal("1970-01-01T00:00:10.05Z", time.format(10, 50000000))
    assert.equal("1969-12-31", time.format_date(-1))
  end)

  it("refuses what is no date", function()
    for _, text in ipairs { "", "1900-02-29", "2026-13-01", "2026-01-01T", "2026-01-01T24:00", "2026-01-01T00:00+1" } do
      assert.same({ nil, "not an ISO 8601 date or time" }, { time.parse(text) })
    end
  end)
end)
