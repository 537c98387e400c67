;; The `env` imports of an AssemblyScript module, in terms of assemblyscript.wit.
(module
  (import "env" "memory" (memory 0))
  (import "tenter:assemblyscript/env" "abort" (func $abort (param i32 i32 i32 i32 i32 i32)))
  (import "tenter:assemblyscript/env" "seed" (func $seed (result f64)))

  ;; A string is UTF-16, with its size in bytes just before it. It may be null.
  (func $length (param $string i32) (result i32)
    (if (result i32) (local.get $string)
      (then (i32.shr_u (i32.load (i32.sub (local.get $string) (i32.const 4))) (i32.const 1)))
      (else (i32.const 0))))

  (func (export "abort") (param $message i32) (param $file i32) (param $line i32) (param $column i32)
    (call $abort
      (local.get $message) (call $length (local.get $message))
      (local.get $file) (call $length (local.get $file))
      (local.get $line) (local.get $column)))

  (func (export "seed") (result f64) (call $seed)))
