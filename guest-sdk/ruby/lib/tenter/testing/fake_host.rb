# frozen_string_literal: true

require_relative "../codec"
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
      else call_records(operation.delete_prefix("records."), *arguments)
      end
    end

    private

    def write(*arguments)
      @document.write(*arguments)
      []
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
