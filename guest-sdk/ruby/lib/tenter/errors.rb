# frozen_string_literal: true

module Tenter
  # What a hook raises, and what the host's calls raise. Rescue this; raise a subclass.
  class Error < StandardError
    # Ruby sets the cause of whatever is raised in a `rescue`, even by a slip such as `nil.upcase`.
    BUGS = [
      ArgumentError, FrozenError, IndexError, LocalJumpError, NameError, NoMatchingPatternError,
      RangeError, TypeError, ZeroDivisionError
    ].freeze
    private_constant :BUGS

    # The first Error among an exception and its causes, or nil. A bug hides its cause.
    def self.find(exception)
      while exception.is_a?(StandardError)
        return exception if exception.is_a?(Error)
        return if BUGS.any? { |bug| exception.is_a?(bug) }

        exception = exception.cause
      end
    end

    def initialize(message = nil)
      super(message || default_message)
    end

    # The code that a client would see.
    def code = "INTERNAL_ERROR"

    # The field errors of a Validation, the details of a Declared, and otherwise nil.
    def details = nil

    # The message, unless it is the default.
    def custom_message = (message unless message == default_message)

    private

    def default_message = "Internal server error"
  end

  # 400.
  class BadRequest < Error
    def code = "BAD_REQUEST"

    private

    def default_message = "Bad request"
  end

  # 401.
  class Unauthorized < Error
    def code = "UNAUTHORIZED"

    private

    def default_message = "Unauthorized"
  end

  # 403.
  class Forbidden < Error
    def code = "FORBIDDEN"

    private

    def default_message = "Forbidden"
  end

  # 404.
  class NotFound < Error
    def code = "NOT_FOUND"

    private

    def default_message = "Resource not found"
  end

  # 409.
  class Conflict < Error
    def code = "CONFLICT"

    private

    def default_message = "Conflict"
  end

  FieldError = Struct.new(:field, :code, :message)

  # 422, with every bad field at once.
  class Validation < Error
    attr_reader :fields

    # A validation error on one field.
    def self.field(field, code, message) = new(FieldError.new(field.to_s, code.to_s, message))

    def initialize(*fields)
      raise TypeError, "a Validation takes FieldErrors: see Validation.field" unless fields.all?(FieldError)

      super()
      @fields = fields
    end

    def code = "VALIDATION_ERROR"

    def details = fields.map { |field| field.to_h.transform_keys(&:name) }

    private

    def default_message = "Validation failed"
  end

  # 429, with the seconds to send as Retry-After.
  class RateLimited < Error
    attr_reader :retry_after

    def initialize(retry_after = nil)
      raise TypeError, "a RateLimited takes a number of seconds" unless retry_after in Numeric | nil

      super()
      @retry_after = retry_after
    end

    def code = "RATE_LIMITED"

    private

    def default_message = "Rate limit exceeded"
  end

  # 500. The message is for the log.
  class Internal < Error; end

  # An error that the app declares under `errors`. With no message, it has the declared one.
  class Declared < Error
    attr_reader :code, :details

    def initialize(code, details = nil, message: nil)
      super(message)
      @code = code.to_s
      @details = details
    end

    private

    def default_message = ""
  end
end
