//! Extism, through the C API of its shared library.
//!
//! SAFETY, throughout: each signature is as `extism.h` has it, and an `Instance` borrows the
//! `Compiled` that owns the library.

use std::ffi::{c_char, c_void};
use std::ptr::null_mut;

use libloading::Library;
use serde_json::{Value, json};

use crate::Result;

type Handle = *mut c_void;

pub struct Compiled {
    handle: Handle,
    new: unsafe extern "C" fn(Handle, *mut *mut c_char) -> Handle,
    free: unsafe extern "C" fn(Handle),
    call: unsafe extern "C" fn(Handle, *const c_char, *const u8, u64) -> i32,
    output: unsafe extern "C" fn(Handle) -> *const u8,
    length: unsafe extern "C" fn(Handle) -> u64,
    _library: Library,
}

pub struct Instance<'a>(&'a Compiled, Handle);

impl Compiled {
    /// With the time and memory limits that Tenter has by default.
    pub fn load(library: &str, module: &str) -> Result<Self> {
        type Compile = unsafe extern "C" fn(
            *const u8,
            u64,
            *const c_void,
            u64,
            bool,
            *mut *mut c_char,
        ) -> Handle;
        let manifest =
            json!({"wasm": [{"path": module}], "timeout_ms": 1000, "memory": {"max_pages": 2048}})
                .to_string();
        unsafe {
            let library = Library::new(library)?;
            let compile: Compile = *library.get(b"extism_compiled_plugin_new")?;
            let handle = compile(
                manifest.as_ptr(),
                manifest.len() as u64,
                null_mut(),
                0,
                false,
                &mut null_mut(),
            );
            Ok(Self {
                handle: (!handle.is_null())
                    .then_some(handle)
                    .ok_or("Extism could not compile the module")?,
                new: *library.get(b"extism_plugin_new_from_compiled")?,
                free: *library.get(b"extism_plugin_free")?,
                call: *library.get(b"extism_plugin_call")?,
                output: *library.get(b"extism_plugin_output_data")?,
                length: *library.get(b"extism_plugin_output_length")?,
                _library: library,
            })
        }
    }

    pub fn instance(&self) -> Result<Instance<'_>> {
        let handle = unsafe { (self.new)(self.handle, &mut null_mut()) };
        Ok((!handle.is_null())
            .then(|| Instance(self, handle))
            .ok_or("Extism could not make an instance")?)
    }
}

impl Instance<'_> {
    pub fn call(&self, context: &Value) -> Result<Value> {
        let (Self(api, handle), input) = (self, context.to_string());
        unsafe {
            if (api.call)(*handle, c"normalize".as_ptr(), input.as_ptr(), input.len() as u64) != 0 {
                return Err("Extism's call failed".into());
            }
            Ok(serde_json::from_slice(std::slice::from_raw_parts(
                (api.output)(*handle),
                (api.length)(*handle) as usize,
            ))?)
        }
    }
}

impl Drop for Instance<'_> {
    fn drop(&mut self) {
        unsafe { (self.0.free)(self.1) }
    }
}
