local json = require "tenter.json"

local function round_trip(text)
  return json.encode(json.decode(text))
end

describe("json", function()
  it("keeps integers, floats, null and empty containers apart", function()
    for _, text in ipairs {
      "[-9223372036854775808,9223372036854775807,9007199254740993,0]",
      "[1.0,0.1,-2.5e-07,1.7976931348623157e+308,0.30000000000000004,-0.0,1e+15]",
      '{"":null,"a":[],"b":{},"c":[null,false,true]}',
    } do
      assert.equal(text, round_trip(text))
    end
  end)

  it("reads an integer beyond 64 bits as a float", function()
    assert.equal("float", math.type(json.decode("9223372036854775808")))
    assert.equal(-2.0 ^ 63, json.decode("-9223372036854775809"))
  end)

  it("reads and writes escapes", function()
    assert.equal('é🦀/"\\\b\f\n\r\t\0', json.decode([["\u00E9\ud83e\udd80\/\"\\\b\f\n\r\t\u0000"]]))
    assert.equal([["é/\"\\\b\f\n\r\t\u0000\u001f"]], json.encode('é/"\\\b\f\n\r\t\0\31'))
  end)

  it("replaces a lone surrogate", function()
    assert.equal("\u{FFFD}A\u{FFFD}", json.decode([["\ud83e\u0041\udd80"]]))
  end)

  it("passes over white space, and orders keys", function()
    assert.equal('{"B":3,"a":[1,2],"ab":1,"é":2}', round_trip(' { "é" : 2 ,\n"ab":1,"a":\t[ 1 , 2 ],"B":3 }\r\n'))
  end)

  it("handles text of any length", function()
    local long = ("é\n"):rep(5000)

    assert.same({ long, long }, json.decode(json.encode { long, long }))
  end)

  it("says where text stops being JSON", function()
    for text, position in pairs {
      [""] = 1,
      ["[1,]"] = 4,
      ["[1 2]"] = 4,
      ['{"a" 1}'] = 6,
      ['{"a":1,}'] = 8,
      ["01"] = 2,
      ["0x10"] = 2,
      ["1."] = 3,
      ["-"] = 2,
      ["1e999"] = 6,
      ["nul"] = 1,
      ['"a'] = 3,
      ['"\\'] = 2,
      ['"\n"'] = 2,
      ['"\\u12"'] = 2,
      ["1\0"] = 2,
    } do
      assert.has_error(function()
        json.decode(text)
      end, "invalid JSON at byte " .. position)
    end
  end)

  it("limits depth", function()
    local deepest = ("["):rep(200) .. ("]"):rep(200)

    assert.equal(deepest, round_trip(deepest))
    assert.has_error(function()
      json.decode(("["):rep(100000))
    end, "JSON is nested more than 200 deep")
  end)

  it("writes an empty table as an object, unless it is marked", function()
    assert.equal("[{},[]]", json.encode { {}, json.array() })
  end)

  it("writes what __json gives", function()
    local metatable = {
      __json = function(price)
        return price.text
      end,
    }

    assert.equal('["1.50"]', json.encode { setmetatable({ text = "1.50" }, metatable) })
  end)

  it("refuses what has no JSON form", function()
    local cycle = {}
    cycle[1] = cycle

    for _, case in ipairs {
      { print, "a function" },
      { 0 / 0, "a number that is not finite" },
      { -math.huge, "a number that is not finite" },
      { { 1, a = 2 }, "a table with holes or mixed keys" },
      { { 1, nil, 3 }, "a table with holes or mixed keys" },
      { json.array { a = 1 }, "a table with holes or mixed keys" },
      { cycle, "a table that holds itself, or is nested too deep," },
    } do
      assert.has_error(function()
        json.encode(case[1])
      end, case[2] .. " has no JSON form")
    end
  end)
end)
