;; A CPython extension module with one function, `reset`, which makes wasi-libc forget its open
;; files, its folders and the standard streams. Their handles mean nothing to an instance made from a
;; snapshot, and libc asks for new ones at first use. Python has no other way to call it: there is no
;; ctypes. It is in WAT so that preparing the engine needs no C compiler.
(module
  (@dylink.0
    (mem-info (memory 128 2) (table 1 0))
    (needed "libc.so" "libpython3.14.so"))

  (import "env" "memory" (memory 1))
  (import "env" "__indirect_function_table" (table 1 funcref))
  (import "env" "__memory_base" (global $memory_base i32))
  (import "env" "__table_base" (global $table_base i32))
  (import "env" "__wasilibc_reset_preopens" (func $reset_preopens))
  (import "env" "Py_GetConstant" (func $Py_GetConstant (param i32) (result i32)))
  (import "env" "PyModuleDef_Init" (func $PyModuleDef_Init (param i32) (result i32)))

  ;; From $memory_base: the two names, a PyMethodDef at 32, the empty one that ends the list, and a
  ;; PyModuleDef at 64.
  (data (global.get $memory_base) "_tenter_wasi\00\00\00\00reset\00")
  (elem (global.get $table_base) func $reset)

  (func $reset (param $module i32) (param $unused i32) (result i32)
    (call $reset_preopens)
    (call $Py_GetConstant (i32.const 0))) ;; None

  (func (export "PyInit__tenter_wasi") (result i32)
    (local $method i32)
    (local $module i32)

    (local.set $method (i32.add (global.get $memory_base) (i32.const 32)))
    (i32.store offset=0 (local.get $method) (i32.add (global.get $memory_base) (i32.const 16))) ;; ml_name
    (i32.store offset=4 (local.get $method) (global.get $table_base)) ;; ml_meth
    (i32.store offset=8 (local.get $method) (i32.const 4)) ;; ml_flags: METH_NOARGS

    (local.set $module (i32.add (global.get $memory_base) (i32.const 64)))
    (i32.store offset=20 (local.get $module) (global.get $memory_base)) ;; m_name
    (i32.store offset=32 (local.get $module) (local.get $method)) ;; m_methods
    (call $PyModuleDef_Init (local.get $module))))
