# frozen_string_literal: true

module Tenter
  # JSON Pointers (RFC 6901).
  module Pointer
    class << self
      def join(pointer, key)
        key = key.gsub("~", "~0").gsub("/", "~1") if key.include?("~") || key.include?("/")
        "#{pointer}/#{key}"
      end

      def split(pointer)
        pointer.split("/", -1).drop(1).map { |token| token.gsub("~1", "/").gsub("~0", "~") }
      end

      # Whether the two are the same, or one leads into the other.
      def overlap?(one, other)
        one == other || one.start_with?("#{other}/") || other.start_with?("#{one}/")
      end
    end
  end
end
