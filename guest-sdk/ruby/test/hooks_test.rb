# frozen_string_literal: true

require "minitest/autorun"
require "tenter/testing"

class HooksTest < Minitest::Test
  def wrapped(type, cause) = assert_raises(type) { raise type, "wrapped", cause: }

  def test_a_hook_is_defined_once
    Tenter.hook(:once) { nil }

    assert_includes Tenter.hooks, :once
    assert_raises(ArgumentError) { Tenter.hook("once") { nil } }
    assert_raises(ArgumentError) { Tenter.run(:never, Tenter::FakeContext.new) }
  end

  def test_changes_are_written_when_a_hook_ends
    Tenter.hook(:late) { |ctx| ctx.input["a"] = 1 }

    assert_raises(Tenter::Internal) { Tenter.run(:late, Tenter::FakeContext.new(phase: "after")) }
  end

  def test_a_wrapped_error_is_found_unless_a_bug_hides_it
    conflict = Tenter::Conflict.new("taken")

    assert_same conflict, Tenter::Error.find(wrapped(RuntimeError, conflict))
    assert_nil Tenter::Error.find(wrapped(NoMethodError, conflict))
    assert_nil Tenter::Error.find(RuntimeError.new)
  end

  def test_a_validation_has_details
    error = Tenter::Validation.field(:title, :blank, "must not be blank")

    assert_equal [{ "field" => "title", "code" => "blank", "message" => "must not be blank" }], error.details
    assert_raises(TypeError) { raise Tenter::Validation, "no field" }
  end

  def test_the_log_takes_a_message_or_a_block
    assert_output(nil, "info: a\nwarn: 1\n") do
      Tenter.log.info("a")
      Tenter.log.warn { 1 }
    end
  end
end
