# frozen_string_literal: true

require "minitest/autorun"
require "set"
require "tenter"

class CodecTest < Minitest::Test
  def generate(value) = Tenter::Codec.generate(value)

  def test_integers_and_empty_collections_pass_exactly
    text = "[9223372036854775807,-9223372036854775808,[],{}]"

    assert_equal text, generate(Tenter::Codec.parse(text))
  end

  def test_a_rational_is_a_decimal_with_every_digit
    long = "12345678901234567890.123456789012345678901"

    assert_equal %(["#{long}","-0.05","3"]), generate([long.to_r, -0.05r, 3r])
    assert_raises(ArgumentError) { generate(1r / 3) }
  end

  def test_common_objects_are_converted
    values = [:a, Time.utc(2000), Date.new(2000, 1, 2), Set[1], Struct.new(:x).new(1)]

    assert_equal '["a","2000-01-01T00:00:00Z","2000-01-02",[1],{"x":1}]', generate(values)
  end

  def test_what_has_no_json_form_is_refused
    assert_raises(TypeError) { generate([Object.new]) }
    assert_raises(JSON::GeneratorError) { generate(Float::NAN) }
    assert_raises(ArgumentError) { generate([].tap { |list| list << list }) }
  end
end
