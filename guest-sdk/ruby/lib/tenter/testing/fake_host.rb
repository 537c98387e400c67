# frozen_string_literal: true

require "openssl"

require_relative "../codec"
require_relative "../errors"
require_relative "../http"

module Tenter
  # A call for which the test gave no answer. It is no StandardError, which the hook might rescue.
  class UnexpectedCall < Exception; end # rubocop:disable Lint/InheritException

  # The host as a unit test has it: a document, and the answers that the test supplies.
  class FakeHost
    attr_reader :calls

    def initialize(document)
      @document = document
      @answers = Hash.new { |answers, call| answers[call] = [] }
      @calls = []
    end

    def expect(call, answer) = @answers[call] << answer

    def call(operation, *arguments)
      case operation
      when "context.get" then [*@document.read(*arguments)]
      when "context.set" then write(*arguments)
      when "http.send" then send_request(*arguments)
      when "jobs.enqueue" then [answer("enqueue #{arguments[0]}", Codec.parse(arguments[1])).to_s]
      when "jobs.enqueue-at" then enqueue_at(*arguments)
      when "passwords.hash" then [fake_hash(arguments[0])]
      when "passwords.verify" then [(fake_hash(arguments[0]) == arguments[1]).to_s]
      when "tokens.sign" then [Codec.generate({ claims: Codec.parse(arguments[0]), seconds: Integer(arguments[1]) })]
      when "crypto.digest" then [OpenSSL::Digest.digest(algorithm(arguments[1]), arguments[0])]
      when "crypto.hmac" then [OpenSSL::HMAC.digest(algorithm(arguments[2]), arguments[0], arguments[1])]
      when "crypto.equal" then [(arguments[0] == arguments[1]).to_s]
      else call_records(operation.delete_prefix("records."), *arguments)
      end
    end

    private

    def write(*arguments)
      @document.write(*arguments)
      []
    end

    def enqueue_at(job, payload, time) = [answer("enqueue_at #{job}", [Codec.parse(payload), time]).to_s]

    def fake_hash(password) = "fake$#{OpenSSL::Digest.hexdigest("sha256", password)}"

    def algorithm(name)
      return name if %w[sha1 sha256 sha384 sha512].include?(name)

      raise Internal, "an algorithm is sha1, sha256, sha384 or sha512"
    end

    def call_records(verb, subject, first, second = nil)
      shown = case verb
              when "get", "delete" then first
              when "update" then [first, Codec.parse(second)]
              else Codec.parse(first)
              end
      [Codec.generate(answer("#{verb} #{subject}", shown))]
    end

    def send_request(body, method, url, *headers)
      sent = { "method" => method, "headers" => headers.each_slice(2).to_a, "body" => body }
      response = answer("send #{url}", sent)
      raise UnexpectedCall, "the answer for `send #{url}` must be a Response" unless response.is_a?(Response)

      [response.body, response.status.to_s, *response.headers.flatten]
    end

    def answer(call, arguments)
      @calls << [call, arguments]
      raise UnexpectedCall, "the test gave no answer for `#{call}`" if @answers[call].empty?

      answer = @answers[call].shift
      raise answer if answer.is_a?(Exception)

      answer
    end
  end
end
