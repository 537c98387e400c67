-- The engine's C beside its twin in Lua, on more input than the other specs spell out.

local function outcome(action, argument)
  return { pcall(action, argument) }
end

describe("the engine's C #native", function()
  local native

  setup(function()
    native = require "tenter.native"
    math.randomseed(1)
  end)

  it("reads and writes damaged JSON as the Lua does", function()
    local null = {}
    local array = {}
    local codecs = { native.json.codec(null, array), require("tenter.portable.json").codec(null, array) }
    local sample = [[{"a":[1,-0.5e+3,true,false,null,{}],"é\n\ud83e\udd80":[ ],"n":9223372036854775807}]]

    for _ = 1, 5000 do
      local cut = math.random(#sample)
      local copied = math.random(#sample)
      local text = sample:sub(1, cut - 1) .. sample:sub(copied, copied + math.random(-1, 2)) .. sample:sub(cut + 1)

      local results = {}
      for index, codec in ipairs(codecs) do
        results[index] = outcome(function()
          return codec.encode(codec.decode(text))
        end)
      end
      assert.same(results[1], results[2], text)
    end
  end)

  it("changes the case of each code point as the Lua does", function()
    local portable = require "tenter.portable.case"

    local characters = {}
    for code = 0, 0x1FFFF do
      characters[#characters + 1] = (code < 0xD800 or code > 0xDFFF) and utf8.char(code) or nil
    end
    local text = table.concat(characters, " ")

    assert.is_true(native.case.upper(text) == portable.upper(text))
    assert.is_true(native.case.lower(text) == portable.lower(text))
  end)

  it("hashes a message of each length as the Lua does", function()
    local portable = require "tenter.portable.digests"

    local message = ""
    for _ = 0, 260 do
      for _, name in ipairs { "md5", "sha1", "sha256", "sha512" } do
        assert.equal(portable[name](message), native.digests[name](message))
      end
      message = message .. string.char(math.random(0, 255))
    end
  end)
end)
