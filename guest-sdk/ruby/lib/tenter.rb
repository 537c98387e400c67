# frozen_string_literal: true

require_relative "tenter/context"
require_relative "tenter/errors"
require_relative "tenter/log"

# Hooks for Tenter.
#
#   Tenter.hook :normalize do |ctx|
#     ctx.input["email"] = ctx.input["email"].downcase
#   end
module Tenter
  @hooks = {}
  @log = Log.new { |level, message| warn "#{level}: #{message}" }

  class << self
    # The request's log. In a unit test it writes to stderr.
    attr_accessor :log

    # Defines a hook. Its block is given a Context, may end early by `next`, and has no result.
    def hook(name, &block)
      raise ArgumentError, "the hook `#{name}` needs a block" unless block
      raise ArgumentError, "the hook `#{name}` is defined twice" if @hooks.key?(name.to_sym)

      @hooks[name.to_sym] = block
      name.to_sym
    end

    # The names of the hooks, in the order of their definitions.
    def hooks = @hooks.keys

    # Runs a hook as the host does, and gives the context.
    def run(name, context)
      block = @hooks[name.to_sym]
      raise ArgumentError, "there is no hook `#{name}`" unless block

      block.call(context)
      context.flush
      context
    end
  end
end
