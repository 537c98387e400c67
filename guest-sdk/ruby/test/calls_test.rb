# frozen_string_literal: true

require "minitest/autorun"
require "tenter/testing"

class CallsTest < Minitest::Test
  URL = "https://api.example.com/a"

  def setup
    @ctx = Tenter::FakeContext.new
  end

  def test_a_query_has_only_the_parts_that_are_given
    @ctx.answering("find orders", [{ id: 1 }]).answering("count orders", 3)

    assert_equal [{ "id" => 1 }], @ctx.records(:orders).find(filter: { paid_at: nil }, limit: 1)
    assert_equal 3, @ctx.records(:orders).count
    assert_equal [{ "filter" => { "paid_at" => nil }, "limit" => 1 }, {}], @ctx.calls.map(&:last)
  end

  def test_a_query_reaches_through_relations
    @ctx.answering("find posts", [])
    @ctx.records(:posts).find(filter: { or: [{ "author.name": "Kim" }] }, include: ["tags.owner"], count: [:tags])

    filter = { "or" => [{ "author.name" => "Kim" }] }
    assert_equal [{ "filter" => filter, "include" => ["tags.owner"], "count" => ["tags"] }], @ctx.calls.map(&:last)
  end

  def test_keys_are_sent_as_text
    @ctx.answering("get lines", {}).answering("update lines", {}).answering("delete lines")
    @ctx.records(:lines).get([7, "A-1"])
    @ctx.records(:lines).update(7, note: "n")
    @ctx.records(:lines).delete(1.5r)

    assert_equal ['[7,"A-1"]', ["7", { "note" => "n" }], "1.5"], @ctx.calls.map(&:last)
  end

  def test_statements_and_jobs_are_named
    @ctx.answering("query reserve", []).answering("enqueue mail", "j1")

    assert_empty @ctx.query(:reserve, "p1", 2)
    assert_equal "j1", @ctx.enqueue(:mail, to: "kim")
    assert_equal [["query reserve", ["p1", 2]], ["enqueue mail", { "to" => "kim" }]], @ctx.calls
  end

  def test_a_job_may_be_due_later
    @ctx.answering("enqueue_at mail", "j1")

    assert_equal "j1", @ctx.enqueue_at(@ctx.now + 60, :mail, to: "kim")
    assert_equal [["enqueue_at mail", [{ "to" => "kim" }, "2000-01-01T00:01:00Z"]]], @ctx.calls
  end

  def test_a_password_matches_its_own_hash_only
    hash = @ctx.hash_password("correct horse")

    assert @ctx.verify_password("correct horse", hash)
    refute @ctx.verify_password("wrong", hash)
    refute @ctx.verify_password("correct horse", nil)
  end

  def test_a_token_has_its_claims_and_its_life
    assert_equal '{"claims":{"sub":7},"seconds":60}', @ctx.sign_token({ sub: 7 }, expires_in: 60)
  end

  def test_digests_are_bytes_or_hex
    assert_equal "a9993e364706816aba3e25717850c26c9cd0d89d", @ctx.crypto.digest_hex(:sha1, "abc")
    assert_equal "\xCB\x00\x75".b, @ctx.crypto.digest(:sha384, "abc")[0, 3]
    assert_equal "73779c461c1e36abd34ad6e390e2c7705d7d69a0d8e73326267db2941c668b94",
                 @ctx.crypto.hmac_hex(:sha256, "key", "\xFF\0")
    assert_raises(Tenter::Internal) { @ctx.crypto.digest(:md5, "abc") }
  end

  def test_strings_are_compared_as_bytes
    assert @ctx.crypto.secure_compare("é", "é".b)
    refute @ctx.crypto.secure_compare("ab", "a")
  end

  def test_json_is_sent_with_its_content_type
    @ctx.answering("send #{URL}", Tenter::Response.new(201, headers: { "etag" => "e" }, body: '["é"]'))
    response = @ctx.http.post(URL, json: { a: 1 })

    assert_equal [true, "e", ["é"]], [response.ok?, response.header("ETag"), response.json]
    assert_equal({ "method" => "POST", "headers" => [%w[content-type application/json]], "body" => '{"a":1}' },
                 @ctx.calls.last.last)
  end

  def test_a_request_has_one_body_of_text
    assert_raises(ArgumentError) { @ctx.http.post(URL, body: "a", json: 1) }
    assert_raises(TypeError) { @ctx.http.post(URL, body: { a: 1 }) }
  end

  def test_an_answer_may_be_an_error_and_is_used_once
    @ctx.answering("get orders", Tenter::NotFound.new)

    assert_raises(Tenter::NotFound) { @ctx.records(:orders).get(1) }
    assert_raises(Tenter::UnexpectedCall) { @ctx.records(:orders).get(1) }
  end
end
