# Links Ruby and the adapter into one module. Both are text from `wasm-tools print --indent 0`,
# which has one instruction to a line. Each is read twice: see `prepare`.
#
# Functions are given names, so that imports can come and go. Ruby's types, globals and table
# entries keep their numbers, and the adapter's follow them. The two share Ruby's memory, whose first
# 16 MiB are its stack: the adapter lies at the far end of that.
#
#   The adapter imports ruby.NAME    It gets Ruby's export NAME
#   The adapter exports ruby.NAME    Ruby gets it for its import NAME
#   The adapter exports wrap.NAME    Ruby calls it in place of its own export NAME
#
# Ruby's other imports from JavaScript trap. The adapter's other exports are the engine's.

function symbol(number) { return "$" module "." number }

# The last number in the text, as in `(;12;)` or `(func 12))`.
function number_in(text) {
  sub(/[^0-9]*$/, "", text)
  sub(/.*[^0-9]/, "", text)
  return text + 0
}

# Ruby's names end in a signature, as in "rb-intern: func(name: string) -> u32".
function bare(name) {
  sub(/: .*/, "", name)
  return name
}

# Adds `offset` to N in the first `(type N)`.
function shift_type(text, offset) {
  if (!match(text, /\(type [0-9]+\)/)) return text
  return substr(text, 1, RSTART + 5) (substr(text, RSTART + 6, RLENGTH - 7) + offset) \
    substr(text, RSTART + RLENGTH - 1)
}

function survey_import(    quoted, words) {
  split($0, quoted, "\"")
  split(quoted[5], words, " ")

  imports++
  import_owner[imports] = module
  import_from[imports] = quoted[2]
  import_name[imports] = bare(quoted[4])
  import_symbol[imports] = symbol(number_in(words[2]))
  import_type[imports] = number_in(words[4])
}

function survey_export(    quoted) {
  split($0, quoted, "\"")
  if (quoted[3] !~ /\(func /) return

  exported[module, bare(quoted[2])] = symbol(number_in(quoted[3]))
  if (module == "adapter" && quoted[2] !~ /^(ruby|wrap)\./) {
    exports = exports "(export \"" quoted[2] "\" (func " symbol(number_in(quoted[3])) "))\n"
  }
  if (module == "ruby" && ("adapter", "wrap." quoted[2]) in exported) {
    renamed[symbol(number_in(quoted[3]))] = exported["adapter", "wrap." quoted[2]]
  }
}

# Keeps an import, or sends its callers elsewhere.
function resolve(i,    from, name, type) {
  from = import_from[i]
  name = import_name[i]
  type = "(type " (import_type[i] + (import_owner[i] == "adapter" ? types["ruby"] : 0)) ")"

  if (from == "ruby") {
    renamed[import_symbol[i]] = exported["ruby", name]
  } else if ((from, name) in kept) {
    renamed[import_symbol[i]] = kept[from, name]
  } else if (from ~ /^(wasi_|tenter:)/) {
    kept[from, name] = import_symbol[i]
    print "(import \"" from "\" \"" name "\" (func " import_symbol[i] " " type "))"
  } else if (("adapter", "ruby." name) in exported) {
    renamed[import_symbol[i]] = exported["adapter", "ruby." name]
  } else {
    traps = traps "(func " import_symbol[i] " " type " unreachable)\n"
  }
}

function callee(number,    name) {
  name = symbol(number)
  return name in renamed ? renamed[name] : name
}

function write_header(    i, size) {
  print "(module"
  for (i = 1; i <= imports; i++) resolve(i)

  size = table["ruby"] + table["adapter"]
  print "(table " size " " size " funcref)"
  print "(export \"memory\" (memory 0))"
  printf "%s%s", exports, traps
}

# `(elem (;0;) (i32.const 1) func 66 64)`
function write_elements(    i) {
  printf "(elem (i32.const %d) func", number_in($4) + (module == "adapter" ? table["ruby"] : 0)
  for (i = 6; i <= NF; i++) printf " %s", callee($i + 0)
  print ")"
}

pass == "survey" {
  if (!/^\(/) next
  if (/^\(type /) types[module]++
  if (/^\(global /) globals[module]++
  if (/^\(table /) table[module] = $3
  if (/^\(import /) survey_import()
  if (/^\(export /) survey_export()
  next
}

FNR == 1 {
  if (module == "ruby") write_header()
  next
}

module == "adapter" {
  if (/^\(memory /) next
  if (/^global\.[gs]et /) $2 += globals["ruby"]
  if (/^call_indirect /) print "i32.const " table["ruby"] " i32.add"
  if (!/^\(data /) $0 = shift_type($0, types["ruby"])
}

/^call / { print "call " callee($2); next }

# A function's closing bracket has a line of its own, as does the module's.
/^\)$/ {
  if (is_in_function) print
  is_in_function = 0
  next
}

/^\(func / {
  $2 = symbol(number_in($2))
  is_in_function = gsub(/\(/, "(") > gsub(/\)/, ")")
}

/^\(elem / { write_elements(); next }
/^\((import|export|table) / { next }

{ print }

END { print ")" }
