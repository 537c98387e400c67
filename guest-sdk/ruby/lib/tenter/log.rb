# frozen_string_literal: true

module Tenter
  # Writes lines at four levels. As with Logger, a message may be given by a block.
  class Log
    # The block is given each line's level and text.
    def initialize(&writer)
      @writer = writer
    end

    def debug(message = nil, &) = write(:debug, message, &)
    def info(message = nil, &) = write(:info, message, &)
    def warn(message = nil, &) = write(:warn, message, &)
    def error(message = nil, &) = write(:error, message, &)

    def write(level, message = nil)
      message = yield if block_given?
      @writer.call(level.to_s, message.to_s)
      nil
    end
  end
end
