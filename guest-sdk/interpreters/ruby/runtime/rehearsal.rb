# frozen_string_literal: true

require_relative "host"
require_relative "randomness"

module Tenter
  module Runtime
    # Goes through the usual steps of a call before the snapshot. Ruby fills a cache at each place in
    # the code the first time that it gets there, and every fresh instance would otherwise pay for that.
    module Rehearsal
      ROW = '{"text":"a","number":1,"list":[true]}'

      class << self
        def perform
          2.times do
            Randomness.reseed
            play(Context.new(self))
          end
        end

        # Stands in for the host.
        def call(operation, *)
          Host.call("answer", ROW)
          operation == "context.get" ? [ROW] : []
        end

        private

        def play(context)
          context.input["text"] = context.input["text"].upcase
          context.response_extras["number"] = context.data["number"] + 1
          context.headers["text"]
          context.user
          context.flush
        end
      end
    end
  end
end
