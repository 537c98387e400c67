# frozen_string_literal: true

require "minitest/autorun"
require "tenter/testing"

class ContextTest < Minitest::Test
  def fake(**members) = Tenter::FakeContext.new(**members)

  def test_changes_at_any_depth_are_written
    ctx = fake(input: { tags: ["a"], name: "kim", gone: 1 })
    ctx.input["tags"] << "b"
    ctx.input["name"].upcase!
    ctx.input.delete("gone")
    ctx.input["a/b~"] = nil

    assert_equal({ "tags" => %w[a b], "name" => "KIM", "a/b~" => nil }, ctx.get("/input"))
  end

  def test_a_symbol_writes_the_field_of_its_name
    ctx = fake(input: { name: "old" })
    ctx.input[:name] = "new"
    2.times { ctx.flush }

    assert_equal({ "name" => "new" }, ctx.get("/input"))
  end

  def test_a_write_by_pointer_keeps_what_the_hook_holds
    ctx = fake(input: { tags: ["a"] })
    tags = ctx.input["tags"]
    ctx.set("/input/tags/-", "b")
    tags << "c"

    assert_equal %w[a b c], ctx.get("/input/tags")
  end

  def test_a_held_row_survives_the_removal_of_another
    ctx = fake(data: [{ id: 1 }, { id: 2 }])
    last = ctx.rows.last
    ctx.remove("/data/0")
    last["seen"] = true

    assert_equal [{ "id" => 2, "seen" => true }], ctx.get("/data")
  end

  def test_a_member_is_replaced_whole
    ctx = fake(input: { a: 1, b: 2 })
    ctx.input = ctx.input.slice("a")

    assert_equal({ "a" => 1 }, ctx.input)
  end

  def test_reading_writes_nothing_but_a_change_is_held_to_the_phase
    ctx = fake(phase: "after", input: { price: 1.0 })
    ctx.input["price"] = 1.0
    ctx.flush
    ctx.input["price"] = 1

    assert_match "not writable in the after phase", assert_raises(Tenter::Internal) { ctx.flush }.message
  end

  def test_data_is_empty_until_it_is_written
    ctx = fake

    assert_empty ctx.data
    assert_nil ctx.get("/data")
    assert_raises(TypeError) { ctx.rows }

    ctx.data["ok"] = true

    assert_equal({ "ok" => true }, ctx.get("/data"))
  end

  def test_a_handler_responds
    ctx = fake(phase: "handler")
    ctx.respond(201, [])

    assert_equal [201, []], [ctx.status, ctx.rows]
  end

  def test_null_differs_from_absent
    ctx = fake(input: { null: nil })

    assert_nil ctx.get("/input/null", :absent)
    assert_equal :absent, ctx.get("/input/other", :absent)
  end

  def test_the_request_is_read_only
    ctx = fake(headers: { "X-Key" => "k" }, existing: { tags: [] }, method: "PUT", query: { page: "2" })

    assert_equal ["k", "k", nil], ctx.headers.values_at("x-key", "X-KEY", "other")
    assert_equal ["PUT", { "page" => "2" }, Time.utc(2000)], [ctx.request_method, ctx.query_params, ctx.now]
    assert_raises(FrozenError) { ctx.existing["tags"] << "a" }
  end

  def test_the_caller_has_roles_and_claims
    ctx = fake(user: { id: "u1", role: "editor", roles: %w[editor admin], claims: { email: "a@b.c" } })

    assert_equal Tenter::User.new(id: "u1", role: "editor"), ctx.user
    assert ctx.role?(:admin)
    assert_equal ["a@b.c", 0], [ctx.claim(:email), ctx.claim(:level, 0)]
    assert_equal ["member"], fake(user: Tenter::User.new(id: "u2", role: "member")).roles
  end

  def test_an_anonymous_caller_has_nothing
    assert_equal [nil, [], {}], [fake.user, fake.roles, fake.claims]
  end

  def test_a_subscriber_has_a_job_and_an_event
    ctx = fake(job: { id: "j1", name: "mail", attempt: 2, event: "orders.created" })

    assert_equal [2, "orders.created"], [ctx.job.attempt, ctx.job_event]
  end

  def test_a_misspelt_member_is_refused
    assert_raises(ArgumentError) { fake(inptu: {}) }
  end
end
