# frozen_string_literal: true

require_relative "../codec"
require_relative "../errors"
require_relative "../pointer"

module Tenter
  # The context as a unit test has it, under the host's rules for writing.
  class FakeDocument
    # The phases that may write each member; nil is a test that names no phase.
    ANY_PHASE = [nil, "before", "after", "handler", "job"].freeze
    WRITABLE = {
      "input" => [nil, "before"],
      "filter" => [nil, "before"],
      "data" => [nil, "after", "handler"],
      "response" => [nil, "after", "handler"],
      "status" => [nil, "handler"],
      "session" => ANY_PHASE,
      "response_headers" => ANY_PHASE,
      "response_extras" => ANY_PHASE
    }.freeze
    ABSENT = Object.new.freeze
    private_constant :ANY_PHASE, :WRITABLE, :ABSENT

    def initialize(members)
      @root = Codec.parse(Codec.generate(members))
    end

    def read(pointer)
      value = pointer.match?(%r{\A(/|\z)}) ? find(Pointer.split(pointer)) : ABSENT
      Codec.generate(value) unless value.equal?(ABSENT)
    end

    def write(pointer, text = nil)
      *path, key = Pointer.split(pointer)
      check_writable(pointer, path.first || key)

      value = text ? Codec.parse(text) : ABSENT
      return write_member(pointer, key, value) if path.empty?

      value.equal?(ABSENT) ? remove(find(path), key) : put(pointer, find(path), key, value)
    end

    private

    def refuse(pointer, reason) = raise(Internal, "cannot write `#{pointer}`: #{reason}")

    def check_writable(pointer, member)
      refuse(pointer, "a pointer starts with `/`") unless pointer.start_with?("/")

      phase = @root["phase"]
      return if WRITABLE.fetch(member, []).include?(phase)

      refuse(pointer, phase ? "it is not writable in the #{phase} phase" : "it is not writable")
    end

    def find(path)
      path.reduce(@root) do |parent, key|
        case parent
        when Hash then parent.fetch(key, ABSENT)
        when Array then index?(parent, key) ? parent[key.to_i] : ABSENT
        else ABSENT
        end
      end
    end

    def index?(list, key) = key.match?(/\A(0|[1-9]\d*)\z/) && key.to_i < list.size

    def write_member(pointer, member, value)
      is_object = !%w[data status filter response].include?(member)
      value = (is_object ? {} : nil) if value.equal?(ABSENT)
      refuse(pointer, "it must be an object") if is_object && !value.is_a?(Hash)

      @root[member] = value
    end

    def put(pointer, parent, key, value)
      case parent
      in Hash then parent[key] = value
      in Array if key == "-" || key == parent.size.to_s then parent << value
      in Array if index?(parent, key) then parent[key.to_i] = value
      else refuse(pointer, "there is no such place")
      end
    end

    def remove(parent, key)
      parent.delete(key) if parent.is_a?(Hash)
      parent.delete_at(key.to_i) if parent.is_a?(Array) && index?(parent, key)
    end
  end
end
