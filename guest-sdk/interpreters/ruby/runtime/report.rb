# frozen_string_literal: true

module Tenter
  module Runtime
    # An exception as text for the program's author, without the frames of the SDK and the engine.
    module Report
      MAX_FRAMES = 20
      MAX_CAUSES = 5
      OWN_FRAME = %r{\A(/sdk/|<internal:|eval:|-e:)}
      NO_FILES = "There are no files while a hook runs. Require libraries and read files at the top level."

      class << self
        def build_failure(exception)
          (exception.is_a?(SyntaxError) && syntax_error(exception.path)) || describe(exception)
        end

        def crash(exception)
          text = describe(exception).gsub(%r{(?<=^|\tfrom )/app/}, "")
          (exception in LoadError | Errno::EBADF | Errno::ENOENT) ? "#{text}\n#{NO_FILES}" : text
        end

        private

        def describe(exception)
          chain = Enumerator.produce(exception, &:cause).lazy.take_while(&:itself).first(MAX_CAUSES)
          chain.map { |link| describe_one(link) }.join("\ncaused by\n")
        end

        def describe_one(exception)
          place, *callers = Array(exception.backtrace).grep_v(OWN_FRAME).first(MAX_FRAMES)
          message = exception.message.to_s.dup.force_encoding(Encoding::UTF_8).scrub

          heading = [place, "#{message} (#{exception.class})"].compact.join(": ")
          [heading, *callers].join("\n\tfrom ")
        end

        # Ruby's own message has no column, so the file is parsed again.
        def syntax_error(path)
          return unless path && File.file?(path)

          require "prism"
          error = Prism.parse_file(path).errors.first
          error && show(path, error.location, error.message)
        rescue LoadError
          nil
        end

        def show(path, place, message)
          line = File.readlines(path, chomp: true).fetch(place.start_line - 1, "").scrub
          column = place.start_character_column
          "#{path}:#{place.start_line}:#{column + 1}: #{message}\n    #{line}\n    #{line[0, column].tr("^\t", " ")}^"
        end
      end
    end
  end
end
