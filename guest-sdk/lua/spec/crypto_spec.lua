local crypto = require "tenter.crypto"
local encoding = require "tenter.encoding"

describe("crypto", function()
  it("gives the standard digests", function()
    for algorithm, expected in pairs {
      md5 = "900150983cd24fb0d6963f7d28e17f72",
      sha1 = "a9993e364706816aba3e25717850c26c9cd0d89d",
      sha256 = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
      sha384 = "cb00753f45a35e8bb5a03d699ac65007272c32ab0eded1631a8b605a43ff5bed8086072ba1e7cc2358baeca134c825a7",
      sha512 = "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a"
        .. "2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f",
    } do
      assert.equal(expected, encoding.hex(crypto.digest(algorithm, "abc")))
    end
  end)

  it("signs with a key that is longer than some blocks, and shorter than another", function()
    for algorithm, expected in pairs {
      md5 = "3f089f35f9784d3a29ac4deff0131d7b",
      sha1 = "26030f686a1d565e024767e62c960a6434855442",
      sha256 = "b58b2b694fdba0dd76da3ebe99174f728d327560f36ece224e90867972479922",
      sha384 = "2a6c587629b4eb9314a0b84d4b1438d14c5dd2025b3b7a7944d01e1ffae7a5a48bb8111d896d37da43f034e90ddba78d",
      sha512 = "ed99a1284c39586942dd1e802ed67e0f54f6afb6b62481ad16c82467ee5d09d1"
        .. "9dc663a134e239505c9d8e221ca98a3d513c670216c714235fee63edaf717ce8",
    } do
      assert.equal(expected, encoding.hex(crypto.hmac(algorithm, ("k"):rep(100), "abc")))
    end
  end)

  it("refuses another algorithm", function()
    assert.error_matches(function()
      crypto.digest("random_bytes", "4")
    end, "an algorithm is md5")
  end)

  it("compares", function()
    assert.is_true(crypto.equals("abc", "abc"))
    assert.is_false(crypto.equals("abc", "abd"))
    assert.is_false(crypto.equals("abc", "ab"))
  end)

  it("gives random bytes and UUIDs", function()
    assert.equal("", crypto.random_bytes(0))
    assert.equal(1000, #crypto.random_bytes(1000))
    assert.matches("^%x+%-%x+%-4%x+%-[89ab]%x+%-%x+$", crypto.uuid())
    assert.not_equal(crypto.uuid(), crypto.uuid())
  end)
end)
