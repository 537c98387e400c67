# frozen_string_literal: true

module Tenter
  module Runtime
    # The files of the app that a program is made from, for `tenter dev` to watch.
    class Inputs
      READERS = %i[open read binread readlines foreach].freeze

      def initialize(root, source)
        @root = root
        @folder = File.dirname(source)
        @paths = [source]
      end

      def paths = @paths.uniq.select { |path| path.start_with?("#{@root}/") }

      # Notes each file that the block loads or reads.
      def record(&)
        watch_readers
        @is_recording = true
        TracePoint.new(:script_compiled) { |event| add(event.instruction_sequence.path) unless event.eval_script }
                  .enable(&)
      ensure
        @is_recording = false
      end

      def add(path)
        return unless @is_recording && (path.is_a?(String) || path.respond_to?(:to_path))

        @paths << File.expand_path(path)
      end

      # Adds the file that did not parse, or that is yet to be made.
      def add_culprit(exception)
        return unless exception.is_a?(ScriptError) && exception.respond_to?(:path) && exception.path

        path = File.expand_path(exception.path, @folder)
        @paths << (path.end_with?(".rb") ? path : "#{path}.rb")
      end

      private

      def watch_readers
        inputs = self
        watcher = Module.new
        READERS.each do |name|
          watcher.define_method(name) do |*arguments, **options, &block|
            inputs.add(arguments.first)
            super(*arguments, **options, &block)
          end
        end
        IO.singleton_class.prepend(watcher)
        File.singleton_class.prepend(watcher)
      end
    end
  end
end
