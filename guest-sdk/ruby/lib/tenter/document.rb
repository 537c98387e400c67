# frozen_string_literal: true

require_relative "codec"
require_relative "draft"
require_relative "pointer"

module Tenter
  # The context as one JSON document. It keeps reads and writes by pointer in step with the members
  # that the hook holds.
  class Document
    def initialize(host)
      @host = host
      @drafts = {}
    end

    # A top member, such as "/input". Changing it changes the document.
    def hold(pointer) = (@drafts[pointer] ||= Draft.new(@host, pointer)).value

    # JSON text, or nil if there is no such value.
    def read(pointer)
      drafts_at(pointer).each(&:flush)
      @host.call("context.get", pointer).first
    end

    # Writes JSON text, or with none, removes the value.
    def write(pointer, *text)
      drafts = drafts_at(pointer).each(&:flush)
      @host.call("context.set", pointer, *text)

      # A member that is replaced whole is a new value, as after any assignment.
      drafts.each(&:refresh) unless @drafts.delete(pointer)
      nil
    end

    def flush = @drafts.each_value(&:flush)

    private

    def drafts_at(pointer) = @drafts.values.select { |draft| Pointer.overlap?(draft.pointer, pointer) }
  end
end
