# frozen_string_literal: true

module Tenter
  module Runtime
    # A snapshot holds the state of each generator, so every instance would draw the same numbers.
    module Randomness
      SEED_BYTES = 32

      def self.reseed
        Random.srand
        OpenSSL::Random.random_add(Random.urandom(SEED_BYTES), SEED_BYTES) if defined?(OpenSSL::Random)
      end
    end
  end
end
