# frozen_string_literal: true

module Tenter
  module Runtime
    # The SDK's errors, to and from the lists of strings that bridge.h describes.
    module Wire
      OPTIONAL_MESSAGE = { "not-found" => NotFound, "unauthorized" => Unauthorized, "forbidden" => Forbidden }.freeze
      REQUIRED_MESSAGE = { "conflict" => Conflict, "bad-request" => BadRequest, "internal" => Internal }.freeze

      class << self
        def lift(tag, *items)
          case tag
          when "validation" then lift_validation(items)
          when "rate-limited" then RateLimited.new(items.first&.to_i)
          when "declared" then Declared.new(items[0], items[2] && Codec.parse(items[2]), message: items[1])
          else (OPTIONAL_MESSAGE[tag] || REQUIRED_MESSAGE.fetch(tag)).new(items.first)
          end
        end

        def lower(error)
          case error
          when Validation then ["validation", *error.fields.flat_map { |field| lower_field(field) }]
          when RateLimited then ["rate-limited", *error.retry_after&.ceil&.clamp(0..)&.to_s]
          when Declared then ["declared", error.code, error.message, *lower_details(error.details)]
          else lower_message(error)
          end
        end

        private

        def lift_validation(items)
          Validation.new(*items.each_slice(3).map { |field, message, code| FieldError.new(field, code, message) })
        end

        def lower_field(error) = [error.field, error.message, error.code].map(&:to_s)

        def lower_details(details) = details && Codec.generate(details)

        def lower_message(error)
          optional, = OPTIONAL_MESSAGE.find { |_, type| error.is_a?(type) }
          return [optional, *error.custom_message] if optional

          required, = REQUIRED_MESSAGE.find { |_, type| error.is_a?(type) }
          [required || "internal", error.message]
        end
      end
    end
  end
end
