local encoding = require "tenter.encoding"
local regex = require "tenter.regex"
local unicode = require "tenter.unicode"

describe("unicode", function()
  it("changes case beyond ASCII", function()
    assert.equal("école привет 𐐨", unicode.lower("ÉCOLE ПРИВЕТ 𐐀"))
    assert.equal("STRASSE FI", unicode.upper("straße ﬁ"))
  end)

  it("knows the final sigma", function()
    assert.equal("οδυσσευς. σ ασ'α", unicode.lower("ΟΔΥΣΣΕΥΣ. Σ ΑΣ'Α"))
  end)

  it("refuses what is not UTF-8", function()
    assert.error_matches(function()
      unicode.lower("a\xF0")
    end, "invalid UTF%-8 at byte 2")
  end)
end)

describe("regex", function()
  it("matches code points, and gives positions in bytes", function()
    assert.same({ 7, 11, "🦀" }, { regex.new("(.)b"):find("é🦀🦀b") })
    assert.equal("Été", regex.new([[\p{Lu}\p{L}+]]):match("un Été 2"))
  end)

  it("starts where it is told to", function()
    local digit = regex.new([[\d]])

    assert.equal("2", digit:match("1é2é3", 3))
    assert.equal("3", digit:match("1é2é3", -1))
    assert.is_nil(regex.new(""):match("é", 4))
  end)

  it("gives false for a group that took no part", function()
    assert.same({ false, "b", false }, { regex.new("(a)|(b)(c)?"):match("b") })
  end)

  it("gives groups by name", function()
    local groups = regex.new([=[(?:\(|[(])(?<=.)(\d+)-(?<month>\d+)]=]):groups("on (2026-01")

    assert.same({ [0] = "(2026-01", "2026", "01", month = "01" }, groups)
  end)

  it("takes flags", function()
    assert.is_true(regex.new("^é.b$", "ims"):test("x\nÉ\nB\ny"))
    assert.is_false(regex.new("^a$"):test("a\n"))
  end)

  it("iterates", function()
    local found = {}
    for key, value in regex.new([[(\w+)=(\w+)]]):gmatch("a=1, é, b=2") do
      found[key] = value
    end

    assert.same({ a = "1", b = "2" }, found)
  end)

  it("replaces by a template, a table or a function", function()
    local pair = regex.new([[(\w)(\d)]])

    assert.same({ "1a%a1 b2", 1 }, { pair:gsub("a1 b2", "%2%1%%%0", 1) })
    assert.same({ "x b2", 2 }, { pair:gsub("a1 b2", { a = "x" }) })
    assert.same({ "a bb", 2 }, { pair:gsub("a1 b2", string.rep) })
    assert.same({ "-é-🦀-", 3 }, { regex.new(""):gsub("é🦀", "-") })
  end)

  it("splits", function()
    assert.same({ "a", "b", "", "" }, regex.new(", *"):split("a, b,,"))
    assert.same({ "é", "🦀" }, regex.new(""):split("é🦀"))
  end)

  it("escapes", function()
    local text = [[^$\.*+?()[]{}|/-é]]

    assert.equal(text, regex.new(regex.escape(text)):match("a" .. text))
  end)

  it("refuses a malformed pattern, and one that is nested too deep", function()
    for _, pattern in ipairs { "(", ("(?:"):rep(50000) .. (")"):rep(50000) } do
      assert.error_matches(function()
        regex.new(pattern)
      end, "malformed regular expression")
    end
  end)
end)

describe("encoding", function()
  it("writes and reads base64", function()
    for bytes, text in pairs { [""] = "", f = "Zg==", fo = "Zm8=", foo = "Zm9v", ["\0\xFB\xFF\xFE"] = "APv//g==" } do
      assert.equal(text, encoding.base64(bytes))
      assert.equal(bytes, encoding.from_base64(text))
      assert.equal(bytes, encoding.from_base64(encoding.base64url(bytes)))
    end
    assert.equal("-_8", encoding.base64url("\xFB\xFF"))
  end)

  it("writes and reads hex", function()
    assert.equal("00ff", encoding.hex("\0\xFF"))
    assert.equal("\0\xFF", encoding.from_hex("00Ff"))
  end)

  it("refuses other text", function()
    for _, text in ipairs { "Z", "Zg=", "Zg==Zg==", "Z g", "Zm9v=" } do
      assert.same({ nil, "not base64" }, { encoding.from_base64(text) })
    end
    assert.same({ nil, "not hex" }, { encoding.from_hex("0") })
    assert.same({ nil, "not hex" }, { encoding.from_hex("0g") })
  end)
end)
