# frozen_string_literal: true

require "date"
require "json"
require "time"

module Tenter
  # JSON text, as the host reads and writes it.
  module Codec
    # Deeper than the host accepts, so this only stops a value that contains itself.
    MAX_DEPTH = 200
    # Bounds the search for the last digit of a fraction such as 1/3, which has none.
    MAX_DECIMAL_PLACES = 1000

    class << self
      def parse(text) = JSON.parse(text, max_nesting: MAX_DEPTH)

      def parse_frozen(text) = JSON.parse(text, max_nesting: MAX_DEPTH, freeze: true)

      def generate(value) = JSON.generate(plain(value), max_nesting: MAX_DEPTH)

      # The value in JSON's own types. JSON.generate alone would write any object by its `to_s`.
      def plain(value, depth = 0)
        raise ArgumentError, "a value is nested too deeply for JSON" if depth > MAX_DEPTH

        case value
        when String, Integer, Float, true, false, nil then value
        when Hash then value.transform_values { |member| plain(member, depth + 1) }
        when Array then value.map { |item| plain(item, depth + 1) }
        else plain(convert(value), depth + 1)
        end
      end

      private

      def convert(value)
        case value
        when Symbol then value.name
        when Rational then decimal(value)
        when Time then value.iso8601(value.subsec.zero? ? 0 : 6)
        when Date then value.iso8601
        else convert_object(value)
        end
      end

      def convert_object(value)
        return value.as_json if value.respond_to?(:as_json)
        return value.to_h if value.is_a?(Struct) || (defined?(Data) && value.is_a?(Data))
        return value.to_a if defined?(Set) && value.is_a?(Set)

        raise TypeError, "#{value.class} has no JSON form: convert it, or define `as_json`"
      end

      def decimal(number)
        places = (0..MAX_DECIMAL_PLACES).find { |count| ((10**count) % number.denominator).zero? }
        raise ArgumentError, "#{number} has no exact decimal form: round it" unless places
        return number.to_i.to_s if places.zero?

        digits = (number.abs * (10**places)).to_i.to_s.rjust(places + 1, "0")
        "#{"-" if number.negative?}#{digits.insert(-places - 1, ".")}"
      end
    end
  end
end
