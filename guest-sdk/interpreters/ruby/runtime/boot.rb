# frozen_string_literal: true

# The engine loads this file before each snapshot, and then calls `Tenter::Runtime.start`.

$stdout.sync = true
$LOAD_PATH.replace(
  ["/sdk/ruby/lib", *Dir["/engine/lib/[0-9]*/{,wasm32-wasi}"], *Dir["/engine/lib/gems/*/gems/*/lib"]]
)

require "js.so"
require "tenter"
require_relative "runtime"
