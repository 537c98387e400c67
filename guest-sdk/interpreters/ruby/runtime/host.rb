# frozen_string_literal: true

require_relative "wire"

module Tenter
  module Runtime
    # The bridge's operations. ../engine/exchange.c has the other end, and describes the messages.
    module Host
      SIZE_BYTES = 4

      class << self
        def call(*request)
          reply = decode(JS.eval(encode(request)).to_s)
          raise Wire.lift(*reply) unless reply.shift == "ok"

          reply
        end

        private

        def encode(items)
          message = "".b
          items.each do |item|
            item = to_utf8(item) unless item.encoding == Encoding::UTF_8
            [item.bytesize, item].pack("La*", buffer: message)
          end
          message
        end

        def to_utf8(text)
          text.encoding == Encoding::BINARY ? text : text.encode(Encoding::UTF_8, invalid: :replace, undef: :replace)
        end

        def decode(message)
          items = []
          offset = 0
          while offset < message.bytesize
            size = message.unpack1("L", offset:)
            items << message.byteslice(offset + SIZE_BYTES, size)
            offset += SIZE_BYTES + size
          end
          items
        end
      end
    end
  end
end
