# frozen_string_literal: true

require_relative "codec"
require_relative "pointer"

module Tenter
  # A member of the context that a hook holds as an ordinary Hash or Array. Those cannot report a
  # change, so the value is kept beside the text that it came from, and compared with it.
  class Draft
    attr_reader :pointer, :value

    def initialize(host, pointer)
      @host = host
      @pointer = pointer
      @text = fetch
      @value = Codec.parse(@text)
      @value = {} if @value.nil?
    end

    # Writes what the hook has changed.
    def flush
      @text ||= fetch
      known = Codec.parse(@text)

      if known.is_a?(Hash) && @value.is_a?(Hash)
        flush_fields(known)
      elsif !@value.eql?(known.nil? ? {} : known)
        write(@pointer, Codec.generate(@value))
      end
    end

    # Takes in a write that went straight to the host. What the hook holds stays part of the value.
    def refresh
      @text = fetch
      fresh = Codec.parse(@text)
      @value = merge(@value, fresh.nil? ? {} : fresh)
    end

    private

    def fetch = @host.call("context.get", @pointer).first || "null"

    def write(*arguments)
      @text = nil
      @host.call("context.set", *arguments)
    end

    def flush_fields(known)
      @value.replace(@value.transform_keys(&:to_s)) unless @value.keys.all?(String)

      known.each_key { |key| write(Pointer.join(@pointer, key)) unless @value.key?(key) }
      @value.each do |key, field|
        next if known.key?(key) && known[key].eql?(field)

        write(Pointer.join(@pointer, key), Codec.generate(field))
      end
    end

    def merge(held, fresh)
      return held if held.eql?(fresh)
      return fresh if held.frozen? || !held.instance_of?(fresh.class)

      case fresh
      when Hash then held.replace(fresh.to_h { |key, field| [key, merge(held[key], field)] })
      when Array then held.replace(merge_items(held, fresh))
      else fresh
      end
    end

    # Once an item has come or gone, a position no longer says which item is which.
    def merge_items(held, fresh)
      return fresh.zip(held).map { |item, old| merge(old, item) } if held.size == fresh.size

      same = held.group_by(&:itself)
      fresh.map { |item| same[item]&.shift || item }
    end
  end
end
