# Rewords esbuild's messages for someone who does not run esbuild, and so cannot pass it a flag.

# esbuild counts columns from 0, and editors from 1.
/^    [^ ].*:[0-9]+:[0-9]+:$/ {
  match($0, /[0-9]+:$/)
  print substr($0, 1, RSTART - 1) (substr($0, RSTART, RLENGTH - 1) + 1) ":"
  next
}

# The rest of a note that has been replaced.
is_replaced && NF > 0 { next }
{ is_replaced = 0 }

/^  The package .* (is built into node|wasn't found on the file system)/ {
  print "  A hook can use installed packages, but none of Node's own modules."
  is_replaced = 1
  next
}

/^  You can mark the path / {
  print "  If it is a package, install it with `npm install`, in this file's folder or one above it."
  is_replaced = 1
  next
}

{
  sub(/No matching export in ".*\/tenter-sdk\.js"/, "No matching export in \"tenter-sdk\"")
  print
}
