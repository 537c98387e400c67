use wasmtime::component::{Component, Linker};
use wasmtime::{Engine, Module, Store};

use super::*;

/// A component whose `byte` reads its memory, in which `text` follows a large segment.
fn program(text: &str, pages: u32, extra: &str) -> Vec<u8> {
    let filler = "x".repeat(70_000);
    let wat = format!(
        r#"(component
            (core module $first (func (export "one") (result i32) i32.const 1))
            (core module $main
                (import "first" "one" (func $one (result i32)))
                (memory (export "memory") {pages})
                (data (i32.const 0) "{filler}")
                (data $kept "p")
                (data (i32.const 80000) "{text}")
                (func (export "byte") (param i32) (result i32)
                    (memory.init $kept (i32.const 90000) (i32.const 0) (call $one))
                    (i32.load8_u (local.get 0))))
            (core instance $a (instantiate $first))
            (core instance $b (instantiate $main (with "first" (instance $a))))
            {extra}
            (func (export "byte") (param "at" u32) (result u8) (canon lift (core func $b "byte"))))"#
    );
    wat::parse_str(wat).unwrap()
}

fn byte_at(code: &[u8], image: &[u8], address: u32) -> u8 {
    let engine = Engine::default();
    let component = Component::from_binary(&engine, &import_image(code).unwrap()).unwrap();
    let mut linker = Linker::new(&engine);
    linker.root().module(IMPORT, &Module::from_binary(&engine, image).unwrap()).unwrap();

    let mut store = Store::new(&engine, ());
    let instance = linker.instantiate(&mut store, &component).unwrap();
    let byte = instance.get_typed_func::<(u32,), (u8,)>(&mut store, "byte").unwrap();
    byte.call(&mut store, (address,)).unwrap().0
}

#[test]
fn programs_that_differ_in_their_data_have_one_code() {
    let old = separate(&program("a", 2, "")).unwrap();
    let new = separate(&program("bc", 3, "")).unwrap();
    assert!(old.code == new.code);

    assert_eq!(byte_at(&old.code, &old.image, 80_000), b'a');
    assert_eq!(byte_at(&old.code, &new.image, 80_001), b'c');
    assert_eq!(byte_at(&old.code, &new.image, 150_000), 0);
}

#[test]
fn a_passive_segment_keeps_its_index() {
    let parts = separate(&program("a", 2, "")).unwrap();
    assert_eq!(byte_at(&parts.code, &parts.image, 90_000), b'p');
}

#[test]
fn a_library_may_import_the_memory_at_a_size() {
    let library = r#"(core module $library (import "main" "memory" (memory 2)))
                     (core instance (instantiate $library (with "main" (instance $b))))"#;
    let parts = separate(&program("a", 3, library)).unwrap();
    assert_eq!(byte_at(&parts.code, &parts.image, 80_000), b'a');
}

#[test]
fn an_adapters_globals_go_with_the_image() {
    let with_global = |value: u8| {
        let adapter = format!(
            r#"(core module $adapter
                (import "main" "memory" (memory 0))
                (global $state (mut i32) (i32.const {value}))
                (func $start (i32.store8 (i32.const 85000) (global.get $state)))
                (start $start))
            (core instance (instantiate $adapter (with "main" (instance $b))))"#
        );
        separate(&program("a", 2, &adapter)).unwrap()
    };
    let old = with_global(7);
    let new = with_global(200);

    assert!(old.code == new.code);
    assert_eq!(byte_at(&old.code, &new.image, 85_000), 200);
}

#[test]
fn two_instances_of_a_module_never_share_an_image() {
    let again = r#"(core instance (instantiate $main (with "first" (instance $a))))"#;
    let passed_on = r#"(export "main" (core module $main))"#;
    for extra in [again, passed_on] {
        let parts = separate(&program("a", 2, extra)).unwrap();
        assert!(import_image(&parts.code).is_none(), "{extra}");
    }
}

#[test]
fn a_component_that_needs_several_slots_stays_whole() {
    let memories = "(core module $m (memory 1) (memory 1)) (core instance (instantiate $m))";
    let parts = separate(&program("a", 2, memories)).unwrap();
    assert!(import_image(&parts.code).is_none());
}

#[test]
fn small_data_and_computed_offsets_stay_with_their_code() {
    let small = r#"(module (memory 1) (data (i32.const 0) "x"))"#.to_owned();
    let computed = format!(
        r#"(module (import "a" "b" (global i32)) (memory 2) (data (global.get 0) "{}"))"#,
        "x".repeat(70_000)
    );
    for wat in [small, computed] {
        assert!(separate(&wat::parse_str(wat).unwrap()).is_none());
    }
}

#[test]
fn a_file_that_is_cut_short_has_no_image() {
    let whole = program("a", 2, "");
    for length in [0, 4, 8, 9, 100, 50_000, whole.len() - 1] {
        assert!(separate(&whole[..length]).is_none(), "{length}");
    }
}
