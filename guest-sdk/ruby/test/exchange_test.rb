# frozen_string_literal: true

require "minitest/autorun"
require "tenter/testing"

class ExchangeTest < Minitest::Test
  def narrowed(*filters)
    ctx = Tenter::FakeContext.new(phase: "before")
    filters.each { |filter| ctx.narrow(filter) }
    JSON.generate(ctx.get("/filter"))
  end

  def test_narrowing_joins_filters
    assert_equal '{"a":null,"b":2}', narrowed({ a: nil }, { b: 2 })
  end

  def test_narrowing_keeps_every_test_of_one_key
    assert_equal '{"a":null,"or":[{"a":2}]}', narrowed({ a: nil }, { "a" => 2 })
    assert_equal '{"or":[{"a":1,"or":[{"c":3}]},{"b":2,"or":[{"c":3}]}]}',
                 narrowed({ or: [{ a: 1 }, { b: 2 }] }, { or: [{ c: 3 }] })
  end

  def test_narrowing_does_not_widen_an_or_that_nothing_matches
    assert_equal '{"a":1,"or":[]}', narrowed({ a: 1, or: [] }, { a: 2 })
  end

  def test_narrowing_is_refused_after_the_rows_are_read
    assert_raises(Tenter::Internal) { Tenter::FakeContext.new(phase: "after").narrow(a: 1) }
  end

  def test_the_raw_body_is_bytes_and_perhaps_text
    bodies = [" é\r\n", "\xFF\0", nil].map { |body| Tenter::FakeContext.new(body:) }

    assert_equal [" é\r\n".b, "\xFF\0".b, nil], bodies.map(&:body)
    assert_equal [" é\r\n", nil, nil], bodies.map(&:body_text)
  end

  def test_query_values_keep_their_types
    assert_equal({ "limit" => 5 }, Tenter::FakeContext.new(query: { limit: 5 }).query_params)
  end

  def test_a_response_may_be_text_or_bytes
    ctx = Tenter::FakeContext.new(phase: "handler")

    ctx.respond_with("text/csv", "é\n".b)
    assert_equal({ "content_type" => "text/csv", "text" => "é\n" }, ctx.get("/response"))

    ctx.respond_with("image/png", "\xFF\0")
    assert_equal({ "content_type" => "image/png", "base64" => "/wA=" }, ctx.get("/response"))
  end

  def test_a_redirect_has_a_status_and_a_location
    ctx = Tenter::FakeContext.new(phase: "handler")

    ctx.redirect("/a")
    assert_equal [303, { "location" => "/a" }], [ctx.status, ctx.response_headers]

    ctx.redirect("/b", status: 308)
    assert_equal [308, { "location" => "/b" }], [ctx.status, ctx.response_headers]
  end
end
