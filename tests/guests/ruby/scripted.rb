# frozen_string_literal: true

# The scripted guest: see the README one folder up.

require "json"
require "tenter"

# Plays a script's steps on one context.
class Player
  CALLS = [] # rubocop:disable Style/MutableConstant

  def initialize(ctx)
    @ctx = ctx
  end

  def play(script) = JSON.parse(script || "[]").each { |step| act(step) }

  private

  attr_reader :ctx

  def act(step)
    case step
    in ["set", to, value] then ctx.set(to, value)
    in ["remove", to] then ctx.remove(to)
    in ["log", level, text] then Tenter.log.write(level, text)
    in ["print", text] then puts text
    in ["fail", tag, argument] then raise failure(tag, argument)
    in ["wrap", tag, argument] then raise "wrapped", cause: failure(tag, argument)
    in ["throw", text] then raise text
    in ["try", inner, to] then attempt(inner, to)
    in ["delete", resource, id] then ctx.records(resource).delete(id)
    in ["webhook", key, from] then check_signature(key, ctx.get(from).to_s)
    in ["narrow", filter] then ctx.narrow(filter)
    in ["echo", content_type] then ctx.respond_with(content_type, ctx.body.to_s)
    in ["redirect", url] then ctx.redirect(url)
    in ["spin"] then loop { nil }
    in ["recurse"] then act(step)
    in ["grow"] then (1..).map { "x" * (1 << 20) }
    in [*question, to] then ctx.set(to, evaluate(question))
    end
  end

  def attempt(step, to)
    act(step)
  rescue StandardError => e
    error = Tenter::Error.find(e) or raise
    ctx.set(to, { code: error.code, message: error.message, details: error.details })
  end

  def check_signature(key, signature)
    expected = ctx.crypto.hmac_hex(:sha256, key, ctx.body.to_s)
    raise Tenter::Unauthorized unless ctx.crypto.secure_compare(expected, signature)
  end

  # The steps that have a result, without their `TO`.
  def evaluate(step)
    case step
    in ["copy", from] then ctx.get(from, "absent")
    in ["add", from, number] then ctx.get(from) + number
    in ["measure", from] then ctx.get(from).length
    in ["random"] then rand(1 << 64).to_s
    in ["clock"] then Time.now.to_i
    in ["calls"] then CALLS.push(step).size
    else ask_host(step)
    end
  end

  def ask_host(step)
    case step
    in ["get", resource, id] then ctx.records(resource).get(id)
    in ["find", resource, query] then ctx.records(resource).find(**query.transform_keys(&:to_sym))
    in ["count", resource, query] then ctx.records(resource).count(**query.transform_keys(&:to_sym))
    in ["create", resource, body] then ctx.records(resource).create(body)
    in ["update", resource, id, body] then ctx.records(resource).update(id, body)
    in ["query", name, params] then ctx.query(name, *params)
    in ["enqueue", name, payload] then ctx.enqueue(name, payload)
    in ["enqueue_at", name, payload, time] then ctx.enqueue_at(parse_time(time), name, payload)
    in ["hash", password] then ctx.hash_password(password)
    in ["verify", password, hash] then ctx.verify_password(password, hash)
    in ["sign", claims, seconds] then ctx.sign_token(claims, expires_in: seconds)
    in ["digest", algorithm, text] then ctx.crypto.digest_hex(algorithm, text)
    in ["send", method, url, headers, body]
      response = ctx.http.request(method, url, headers:, body:)
      { status: response.status, headers: response.headers.to_h, body: response.text }
    end
  end

  # Text that is no time is left for the host to refuse.
  def parse_time(text)
    Time.iso8601(text)
  rescue ArgumentError
    text
  end

  def failure(tag, argument)
    case tag
    in "not-found" then Tenter::NotFound.new(argument)
    in "unauthorized" then Tenter::Unauthorized.new(argument)
    in "forbidden" then Tenter::Forbidden.new(argument)
    in "validation" then Tenter::Validation.new(*argument.map { |field| field_error(field) })
    in "conflict" then Tenter::Conflict.new(argument)
    in "rate-limited" then Tenter::RateLimited.new(argument)
    in "bad-request" then Tenter::BadRequest.new(argument)
    in "declared" then Tenter::Declared.new(argument["code"], argument["details"], message: argument["message"])
    in "internal" then Tenter::Internal.new(argument)
    end
  end

  def field_error(field) = Tenter::FieldError.new(*field.values_at("field", "code", "message"))
end

%w[before after handler].each do |name|
  Tenter.hook(name) { |ctx| Player.new(ctx).play(ctx.headers["x-#{name}"]) }
end

Tenter.hook(:job) { |ctx| Player.new(ctx).play(ctx.input["script"]) }
