//! Guests written in the text format, for what no SDK would let a guest do.

/// A core module with the hooks `before` and `after`, both of which run `body`. Addresses from 256
/// are free, the result is at 128, and `$length` is the length of the hook's name, which is at `$name`.
pub fn core(items: &str, body: &str) -> Vec<u8> {
    let text = format!(
        r#"(module
          (import "tenter:controller/context@1.0.0" "set" (func $set (param i32 i32 i32 i32 i32 i32)))
          {items}
          (memory $main (export "memory") 1)
          (data (memory $main) (i32.const 16) "\20\00\00\00\02\00\00\00")
          (data (memory $main) (i32.const 32) "\40\00\00\00\06\00\00\00\48\00\00\00\05\00\00\00")
          (data (memory $main) (i32.const 64) "before  after")
          (func (export "cabi_realloc") (param i32 i32 i32 i32) (result i32)
            (i32.shl (memory.grow $main (i32.add (i32.shr_u (local.get 3) (i32.const 16)) (i32.const 1))) (i32.const 16)))
          (func (export "hooks") (result i32) (i32.const 16))
          (func (export "run") (param $name i32) (param $length i32) (result i32) {body} (i32.const 128)))"#
    );
    ::wat::parse_str(text).unwrap()
}

/// A guest whose hooks each add `version` to the response, under their own name.
pub fn versioned(version: usize) -> Vec<u8> {
    let text = version.to_string();
    core(
        &format!(r#"(data (i32.const 256) "/response_extras/") (data (i32.const 512) "{text}")"#),
        &format!(
            "(memory.copy (i32.const 273) (local.get $name) (local.get $length))
             (call $set (i32.const 256) (i32.add (i32.const 17) (local.get $length))
                        (i32.const 1) (i32.const 512) (i32.const {}) (i32.const 128))",
            text.len()
        ),
    )
}

/// A guest that sleeps in WASI.
pub fn sleeper(milliseconds: u64) -> Vec<u8> {
    core(
        r#"(import "wasi_snapshot_preview1" "poll_oneoff" (func $poll (param i32 i32 i32 i32) (result i32)))"#,
        &format!(
            "(i32.store (i32.const 272) (i32.const 1)) (i64.store (i32.const 280) (i64.const {milliseconds}000000))
             (drop (call $poll (i32.const 256) (i32.const 512) (i32.const 1) (i32.const 600)))"
        ),
    )
}

/// Marks a core module as implementing the controller world, and the world in `wit` too.
pub fn described(mut module: Vec<u8>, wit: &str) -> Vec<u8> {
    for wit in
        [&std::fs::read_to_string(super::checkout("guest-sdk/wit/controller.wit")).unwrap(), wit]
    {
        let mut resolve = wit_parser::Resolve::new();
        let package = resolve.push_str("test.wit", wit).unwrap();
        let world = resolve.select_world(&[package], None).unwrap();
        wit_component::embed_component_metadata(
            &mut module,
            &resolve,
            world,
            wit_component::StringEncoding::UTF8,
        )
        .unwrap();
    }
    module
}
