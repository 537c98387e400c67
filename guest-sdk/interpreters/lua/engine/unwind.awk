# Has each function return after any call that threw. See unwind.s.
#
# It reads and writes what `wasm-tools print` gives, which has the exports before the functions, and
# one instruction on a line. The module has no names, so two exports give the numbers, and are dropped.

$1 == "(export" && $2 == "\"engine_try\"" {
  catcher = "(;" ($4 + 0) ";)"
  next
}

$1 == "(export" && $2 == "\"engine_unwinding\"" {
  unwinding = "global.get " ($4 + 0)
  next
}

{ print }

$1 == "(func" {
  is_catcher = $2 == catcher
  catchers += is_catcher

  # The caller is unwinding too, and never reads the result.
  result = ""
  if (match($0, /\(result [if](32|64)\)/)) result = substr($0, RSTART + 8, 3) ".const 0"
}

($1 == "call" || $1 == "call_indirect") && !is_catcher {
  print unwinding, "if", result, "return end"
}

END {
  if (catchers != 1 || unwinding == "") {
    print "the engine does not export engine_try and engine_unwinding" | "cat >&2"
    exit 1
  }
}
