# frozen_string_literal: true

require_relative "host"
require_relative "inputs"
require_relative "library"
require_relative "randomness"
require_relative "rehearsal"
require_relative "report"
require_relative "wire"

module Tenter
  # What ../engine/adapter.c calls.
  module Runtime
    SUCCEEDED = 0
    FAILED = 1
    CRASHED = false

    class << self
      # Loads the program, and answers with the names of its hooks. Gives whether it could.
      def start
        Tenter.log = Log.new { |level, message| Host.call("log.write", level, message) }
        return false unless load_program("/app/#{File.read("/work/source").chomp}")

        @hooks = Tenter.hooks
        GC.start
        Rehearsal.perform
        Host.call("answer", *@hooks.map(&:name))
        true
      end

      def run(index)
        Randomness.reseed
        Tenter.run(@hooks[index], Context.new(Host))
        SUCCEEDED
      rescue Exception => e # rubocop:disable Lint/RescueException
        fail_with(e)
      end

      private

      def load_program(source)
        inputs = Inputs.new("/app", source)
        inputs.record { Library.new("/app", source).load_program(inputs.method(:paths)) }
        true
      rescue Exception => e # rubocop:disable Lint/RescueException
        inputs.add_culprit(e)
        $stderr.puts Report.build_failure(e) # rubocop:disable Style/StderrPuts -- the program may have silenced `warn`
        false
      ensure
        File.write("/work/inputs", inputs.paths.join("\n"))
      end

      def fail_with(exception)
        error = Error.find(exception)
        return crash(exception) unless error

        Host.call("answer", *Wire.lower(error))
        FAILED
      rescue StandardError => e
        crash(e)
      end

      def crash(exception)
        Host.call("log.write", "error", Report.crash(exception))
        CRASHED
      end
    end
  end
end
