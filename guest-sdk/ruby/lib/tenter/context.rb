# frozen_string_literal: true

require_relative "codec"
require_relative "crypto"
require_relative "document"
require_relative "filter"
require_relative "http"
require_relative "records"

module Tenter
  # The caller. `role` is the first of Context#roles, or empty if there are none.
  User = Struct.new(:id, :role, :tenant_id, keyword_init: true)

  # `attempt` is 1 on the first run.
  Job = Struct.new(:id, :name, :attempt, keyword_init: true)

  # The request that a hook runs in. Its Hashes have String keys.
  class Context
    # The host has one method, `call(operation, *strings)`, which gives strings or raises an Error.
    # guest-sdk/interpreters/bridge/bridge.h lists the operations.
    def initialize(host)
      @host = host
      @document = Document.new(host)
    end

    # The body's fields, or a job's payload. Writable in a before hook.
    def input = @document.hold("/input")

    def input=(fields)
      set("/input", fields)
    end

    # The row; empty until there is one. Writable in an after hook or a handler.
    def data = @document.hold("/data")

    def data=(value)
      set("/data", value)
    end

    # The rows of a list. Writable in an after hook or a handler.
    def rows
      raise TypeError, "`/data` is not a list; a single row is in `data`" unless data.is_a?(Array)

      data
    end

    alias rows= data=

    # Passed from hook to hook within the request.
    def session = @document.hold("/session")

    def session=(members)
      set("/session", members)
    end

    def response_headers = @document.hold("/response_headers")

    def response_headers=(headers)
      set("/response_headers", headers)
    end

    # Members added to the response's `data`, and never stored.
    def response_extras = @document.hold("/response_extras")

    def response_extras=(members)
      set("/response_extras", members)
    end

    # A handler's 2xx or 3xx status.
    def status = get("/status")

    def status=(status)
      set("/status", status)
    end

    # A handler's answer.
    def respond(status, data)
      self.status = status
      self.data = data
      nil
    end

    # Sends a String's bytes in place of JSON. The endpoint lists the type under `produces`.
    def respond_with(content_type, content)
      text = content.dup.force_encoding(Encoding::UTF_8)
      set("/response", text.valid_encoding? ? { content_type:, text: } : { content_type:, base64: [text].pack("m0") })
    end

    # A handler's answer that leads elsewhere.
    def redirect(url, status: 303)
      self.status = status
      set("/response_headers/location", url.to_s)
    end

    # In a list's before hook, keeps to the rows that match this filter as well as any earlier one.
    def narrow(filter) = set("/filter", Filter.both(get("/filter") || {}, Codec.parse(Codec.generate(filter))))

    # The bytes of the body as it came, on an endpoint with `accepts`; otherwise nil.
    def body = get("/body/base64")&.unpack1("m")

    # The same as text, or nil if it is not UTF-8.
    def body_text = fact("/body/text")

    # On a route with `:id`, or in a job that subscribes to an update, the row before any change.
    def existing = fact("/existing")

    # By lower-case name, though `[]` takes any case. Credentials need a grant.
    def headers
      @headers ||= Hash.new { |known, name| known.fetch(name.to_s.downcase, nil) }.update(fact("/headers") || {}).freeze
    end

    def path_params = fact("/path_params") || {}.freeze

    # Strings, but for those that the endpoint's `query` gives a type.
    def query_params = fact("/query") || {}.freeze

    # This module's own `config`.
    def config = fact("/config") || {}.freeze

    def tenant_id = fact("/tenant_id")
    def request_id = fact("/request_id")
    def phase = fact("/phase")
    def resource = fact("/resource")
    def action = fact("/action")
    def request_method = fact("/method")
    def path = fact("/path")

    # When the request began, in UTC.
    def now = Time.iso8601(fact("/now")).utc

    def user
      user = fact("/user")
      user && User.new(id: user["id"], role: user["role"] || "", tenant_id: user["tenant_id"])
    end

    # The caller's roles. An anonymous caller has none.
    def roles = fact("/user/roles") || [fact("/user/role")].grep(/./).freeze

    def role?(role) = roles.include?(role.to_s)

    # The payload of the caller's token. It is empty for an anonymous caller.
    def claims = fact("/user/claims") || {}.freeze

    def claim(name, default = nil) = claims.fetch(name.to_s, default)

    def job
      job = fact("/job")
      job && Job.new(id: job["id"], name: job["name"], attempt: job["attempt"])
    end

    # In a subscriber, the name of the event, such as "orders.created".
    def job_event = fact("/job/event")

    # A copy of the value at a JSON Pointer, or `default` if it is absent. Null is nil.
    def get(pointer, default = nil)
      text = @document.read(pointer)
      text ? Codec.parse(text) : default
    end

    # Writes a copy of `value` at a JSON Pointer.
    def set(pointer, value) = @document.write(pointer, Codec.generate(value))

    # Removes the value at a JSON Pointer, if there is one.
    def remove(pointer) = @document.write(pointer)

    # Writes the changes made to `input` and its like. This happens when the hook ends.
    def flush
      @document.flush
      nil
    end

    def records(resource) = Records.new(@host, resource)

    # Runs a statement declared under `queries`, and gives its rows.
    def query(name, *params) = Codec.parse(@host.call("records.query", name.to_s, Codec.generate(params)).first)

    # Queues a job that starts once the request has committed, and gives its id.
    def enqueue(job, payload = {}) = @host.call("jobs.enqueue", job.to_s, Codec.generate(payload)).first

    # Queues a job that is not due until a Time, or RFC 3339 text, and gives its id.
    def enqueue_at(time, job, payload = {})
      @host.call("jobs.enqueue-at", job.to_s, Codec.generate(payload), Codec.plain(time).to_s).first
    end

    # An Argon2id hash with a new salt. The host makes it, off the hook's clock.
    def hash_password(password) = @host.call("passwords.hash", password.to_str).first

    # Takes an Argon2 or a bcrypt hash. With nil it takes as long, and is false.
    def verify_password(password, hash) = @host.call("passwords.verify", password.to_str, *hash&.to_str).first == "true"

    # A token that this app accepts for `expires_in` seconds. The claims are `sub`, and perhaps `role` or
    # `roles`, `tenant_id`, and any others.
    def sign_token(claims, expires_in:)
      @host.call("tokens.sign", Codec.generate(claims), Integer(expires_in).to_s).first
    end

    def crypto = Crypto.new(@host)
    def http = HTTP.new(@host)

    # Ruby puts this in messages, where the request's data should not be.
    def inspect = "#<#{self.class}>"

    private

    # A part of the context that no hook can change.
    def fact(pointer)
      @facts ||= {}
      @facts.fetch(pointer) { @facts[pointer] = Codec.parse_frozen(@document.read(pointer) || "null") }
    end
  end
end
