# frozen_string_literal: true

require_relative "codec"

module Tenter
  # The rows of one resource, in the request's transaction. Each row that it gives is a copy:
  # `update` stores a change. An id is one value, or an Array of a composite key's values.
  class Records
    def initialize(host, resource)
      @host = host
      @resource = resource.to_s
    end

    # Raises NotFound if there is no such row.
    def get(id) = Codec.parse(call("records.get", key(id)))

    # At most 1,000 rows.
    #
    #   find(filter: { status: "open", total: { gte: 5 } }, sort: ["-total"], limit: 10)
    #
    # `include` and `count` are relation paths. These add `comments` and `comments_count` to each row:
    #
    #   find(filter: { or: [{ "author.name": "Kim" }, { pinned: true }] }, include: [:comments], count: [:comments])
    def find(filter: nil, sort: nil, limit: nil, offset: nil, include: nil, count: nil)
      Codec.parse(call("records.find", query(filter:, sort:, limit:, offset:, include:, count:)))
    end

    def count(filter: nil, sort: nil, limit: nil, offset: nil)
      Integer(call("records.count", query(filter:, sort:, limit:, offset:)))
    end

    # Gives the row as it was stored.
    def create(row) = Codec.parse(call("records.create", Codec.generate(row)))

    # Gives the row as it was stored.
    def update(id, change) = Codec.parse(call("records.update", key(id), Codec.generate(change)))

    def delete(id)
      call("records.delete", key(id))
      nil
    end

    private

    def call(operation, *arguments) = @host.call(operation, @resource, *arguments).first

    def query(parts) = Codec.generate(parts.compact)

    def key(id) = id.is_a?(Array) ? Codec.generate(id) : Codec.plain(id).to_s
  end
end
