# frozen_string_literal: true

module Tenter
  # Filters as `find` takes them, with String keys.
  module Filter
    # A filter that holds where both do. A key that both have goes inside `or`, which may nest only a
    # few levels, so it joins each branch of one that is there already.
    def self.both(first, second)
      merged = first.merge(second) { |_, earlier, _| earlier }
      repeated = second.slice(*first.keys)
      return merged if repeated.empty?

      merged.merge("or" => merged.fetch("or", [{}]).map { |branch| both(branch, repeated) })
    end
  end
end
