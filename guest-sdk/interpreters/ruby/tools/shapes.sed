# As it starts, Ruby maps 2^24 nodes of 16 bytes, for an index of objects' instance variables. WASI's
# mmap allocates all 256 MiB. This asks for no nodes, so the mapping fails, and Ruby does without the
# index, as it is written to: see Init_default_shapes in its shape.c.
/^i32\.const 16777216$/ {
  N
  /\ni32\.const 16$/ s/16777216/0/
}
