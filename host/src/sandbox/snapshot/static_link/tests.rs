use wasmtime::component::{Component, Linker};
use wasmtime::{Engine, Store};

use super::*;

/// `next` adds the host's `step` to a counter, and then the byte at the library's base. It reaches the
/// counter through the table, and `base` through a global that only `$setup` would set.
fn libraries(extra: &str) -> Vec<u8> {
    let wat = format!(
        r#"(component
            (import "test:linking/host" (instance $host (export "step" (func (result u32)))))
            (core func $step (canon lower (func $host "step")))
            (core module $main
                (table (export "table") 8 funcref)
                (memory (export "memory") 1)
                (global (export "slot") i32 (i32.const 3))
                (global (export "base") (mut i32) (i32.const 100))
                (data (i32.const 100) "\07"))
            (core module $counter
                (import "env" "memory" (memory 1))
                (import "env" "table" (table 1 funcref))
                (import "env" "slot" (global $slot i32))
                (import "test:linking/host" "step" (func $step (result i32)))
                (global $count (mut i32) (i32.const 1000))
                (global (export "entry") i32 (i32.add (global.get $slot) (i32.const 1)))
                (elem (global.get $slot) func $step $advance)
                (func $advance (result i32)
                    (global.set $count (i32.add (global.get $count) (call $step)))
                    (global.get $count))
                {extra})
            (core module $front
                (type $unused (func (param i64)))
                (import "env" "memory" (memory 1))
                (import "env" "table" (table 1 funcref))
                (import "env" "base" (global $base (mut i32)))
                (import "got" "advance" (global $advance i32))
                (func (export "next") (result i32)
                    (i32.add
                        (call_indirect (result i32) (global.get $advance))
                        (i32.load8_u (global.get $base)))))
            (core module $setup
                (import "env" "base" (global $base (mut i32)))
                (func (global.set $base (i32.const 100))))
            (core instance $main (instantiate $main))
            (core instance $counter (instantiate $counter
                (with "env" (instance $main))
                (with "test:linking/host" (instance (export "step" (func $step))))))
            (core instance $front (instantiate $front
                (with "env" (instance $main))
                (with "got" (instance (export "advance" (global $counter "entry"))))))
            (core instance (instantiate $setup (with "env" (instance $main))))
            (func (export "next") (result u32) (canon lift (core func $front "next"))))"#
    );
    wat::parse_str(wat).unwrap()
}

fn first_two_answers(component: &[u8]) -> [u32; 2] {
    let engine = Engine::default();
    let mut linker = Linker::new(&engine);
    let mut host = linker.instance("test:linking/host").unwrap();
    host.func_wrap("step", |_, (): ()| Ok((10u32,))).unwrap();

    let mut store = Store::new(&engine, ());
    let component = Component::from_binary(&engine, component).unwrap();
    let instance = linker.instantiate(&mut store, &component).unwrap();
    let next = instance.get_typed_func::<(), (u32,)>(&mut store, "next").unwrap();
    [(); 2].map(|()| next.call(&mut store, ()).unwrap().0)
}

#[test]
fn the_one_module_answers_as_its_libraries_did() {
    let separate = libraries("");
    let linked = link_statically(&separate).unwrap();

    assert_eq!(first_two_answers(&separate), [1017, 1027]);
    assert_eq!(first_two_answers(&linked), [1017, 1027]);
    assert_eq!(Wiring::read(&linked).unwrap().instantiated().count(), 1);
}

#[test]
fn only_a_global_that_live_code_sets_stays_a_variable() {
    let component = libraries("");
    let symbols = symbols::Symbols::resolve(&Wiring::read(&component).unwrap()).unwrap();

    let variables = symbols.globals.iter().filter(|global| global.index.is_some());
    assert_eq!(variables.map(|global| global.value).collect::<Vec<_>>(), [1000]);
}

#[test]
fn libraries_that_have_yet_to_start_are_refused() {
    let error = link_statically(&libraries("(func $start) (start $start)")).unwrap_err();
    assert_eq!(error.to_string(), "a library has a start function");
}
