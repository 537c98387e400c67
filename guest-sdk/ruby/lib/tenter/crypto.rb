# frozen_string_literal: true

module Tenter
  # Digests, made by the host. An algorithm is :sha1, :sha256, :sha384 or :sha512. Each String is taken as its bytes.
  class Crypto
    def initialize(host)
      @host = host
    end

    def digest(algorithm, data) = @host.call("crypto.digest", data.b, algorithm.to_s).first.b
    def digest_hex(algorithm, data) = digest(algorithm, data).unpack1("H*").force_encoding(Encoding::UTF_8)

    def hmac(algorithm, key, data) = @host.call("crypto.hmac", key.b, data.b, algorithm.to_s).first.b
    def hmac_hex(algorithm, key, data) = hmac(algorithm, key, data).unpack1("H*").force_encoding(Encoding::UTF_8)

    # Whether the two are the same. It takes the same time wherever they differ.
    def secure_compare(one, other) = @host.call("crypto.equal", one.b, other.b).first == "true"
  end
end
