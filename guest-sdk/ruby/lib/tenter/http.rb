# frozen_string_literal: true

require_relative "codec"

module Tenter
  # Any answer of a server, whatever its status. Redirects are not followed.
  class Response
    # The headers are pairs of a name and a value, and the body is bytes.
    attr_reader :status, :headers, :body

    def initialize(status, headers: [], body: "")
      @status = status
      @headers = headers.to_a
      @body = body.b
    end

    # Whether the status is 2xx.
    def ok? = status.between?(200, 299)

    # The first header of that name, in any case.
    def header(name) = headers.find { |known, _| known.casecmp?(name.to_s) }&.last

    # The body as UTF-8, with U+FFFD for what is not.
    def text = body.dup.force_encoding(Encoding::UTF_8).scrub

    def json = Codec.parse(text)
  end

  # Outbound calls, to granted origins. One is refused while the request holds a write transaction.
  class HTTP
    def initialize(host)
      @host = host
    end

    def get(url, **options) = request("GET", url, **options)
    def post(url, **options) = request("POST", url, **options)
    def put(url, **options) = request("PUT", url, **options)
    def patch(url, **options) = request("PATCH", url, **options)
    def delete(url, **options) = request("DELETE", url, **options)

    # `json` is a value to send as the body, with its content type.
    def request(method, url, headers: {}, body: nil, json: nil)
      raise ArgumentError, "a request takes `body` or `json`, not both" if body && !json.nil?

      pairs = headers.map { |name, value| [name.to_s, value.to_s] }
      return exchange(method, url, pairs, body || "") if json.nil?

      pairs << %w[content-type application/json] if pairs.none? { |name, _| name.casecmp?("content-type") }
      exchange(method, url, pairs, Codec.generate(json))
    end

    private

    def exchange(method, url, pairs, content)
      raise TypeError, "a `body` is a String; pass other values as `json`" unless content.is_a?(String)

      body, status, *headers = @host.call("http.send", content.b, method.to_s.upcase, url.to_s, *pairs.flatten)
      Response.new(Integer(status), headers: headers.each_slice(2), body:)
    end
  end
end
