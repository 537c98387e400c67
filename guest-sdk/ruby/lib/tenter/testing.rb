# frozen_string_literal: true

require_relative "../tenter"
require_relative "testing/fake_document"
require_relative "testing/fake_host"

module Tenter
  # A context made of the members that a test names, to run a hook with no host and no build.
  #
  #   ctx = Tenter.run(:prepare, Tenter::FakeContext.new(input: { title: "Tea" }))
  #
  # Given a `phase`, it refuses writes to the members that the host keeps from that phase.
  # `body` is a String of the raw bytes. Its hashes are quick, and its tokens are the JSON of `{ claims:, seconds: }`.
  class FakeContext < Context
    DEFAULTS = {
      input: {}, data: nil, existing: nil, session: {}, response_headers: {}, response_extras: {}, status: nil,
      user: nil, tenant_id: nil, request_id: "test", now: Time.utc(2000), phase: nil,
      resource: "", action: "", method: "", path: "", path_params: {}, query: {}, headers: {}, config: {}, job: nil,
      filter: nil, response: nil, body: nil
    }.freeze
    private_constant :DEFAULTS

    def initialize(**members)
      unknown = members.keys - DEFAULTS.keys
      raise ArgumentError, "a context has no `#{unknown.first}`; it has #{DEFAULTS.keys.join(", ")}" if unknown.any?

      members = DEFAULTS.merge(members)
      members[:headers] = members[:headers].transform_keys { |name| name.to_s.downcase }
      members[:body] = raw_body(members[:body])
      super(FakeHost.new(FakeDocument.new(members)))
    end

    # Queues the answer to one call; an exception is raised by it.
    #
    # A call is named by its verb and its subject: "count orders", "query reserve_stock",
    # "enqueue send_receipt", or "send URL" with a Response. One with no answer fails the test.
    def answering(call, answer = nil)
      @host.expect(call, answer)
      self
    end

    # The calls made so far, named as for `answering`, each with its arguments.
    def calls = @host.calls.dup

    private

    def raw_body(bytes)
      return { text: nil, base64: nil } unless bytes

      text = bytes.dup.force_encoding(Encoding::UTF_8)
      { text: (text if text.valid_encoding?), base64: [bytes].pack("m0") }
    end
  end
end
