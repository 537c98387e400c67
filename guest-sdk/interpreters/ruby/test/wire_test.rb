# frozen_string_literal: true

require "minitest/autorun"
require "tenter"
require_relative "../runtime/wire"

class WireTest < Minitest::Test
  Wire = Tenter::Runtime::Wire

  def test_every_error_comes_back_as_it_went
    [
      %w[not-found], %w[unauthorized who], %w[forbidden], %w[conflict taken], %w[bad-request no], %w[internal oops],
      %w[validation a wrong code b worse other], %w[rate-limited], %w[rate-limited 30],
      ["declared", "SOLD_OUT", ""], ["declared", "SOLD_OUT", "none", '{"left":0}']
    ].each { |list| assert_equal list, Wire.lower(Wire.lift(*list)) }
  end

  def test_a_subclass_is_its_parents_case
    assert_equal %w[conflict taken], Wire.lower(Class.new(Tenter::Conflict).new("taken"))
  end

  def test_seconds_are_whole_and_not_negative
    assert_equal(%w[2 0], [1.2, -5].map { |seconds| Wire.lower(Tenter::RateLimited.new(seconds)).last })
  end
end
