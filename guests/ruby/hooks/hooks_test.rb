# frozen_string_literal: true

require "minitest/autorun"
require "tenter/testing"
require_relative "hooks"

class HooksTest < Minitest::Test
  def test_a_title_is_tidied_and_gives_the_slug
    ctx = Tenter.run(:prepare, Tenter::FakeContext.new(input: { title: " Buy  Tea " }))

    assert_equal({ "title" => "Buy Tea", "slug" => "buy-tea" }, ctx.input)
  end

  def test_a_blank_title_is_refused
    ctx = Tenter::FakeContext.new(input: { title: " " })
    refusal = assert_raises(Tenter::Validation) { Tenter.run(:prepare, ctx) }

    assert_equal "blank", refusal.fields.first.code
  end

  def test_a_note_is_described_by_its_word_count
    ctx = Tenter.run(:describe, Tenter::FakeContext.new(data: { title: "Buy more tea" }))

    assert_equal({ "words" => 3 }, ctx.response_extras)
  end
end
