//! Lower-cases the field `email`, in the way that each host's own documentation shows.

#[cfg(feature = "contention")]
mod contention;

#[cfg(feature = "tenter")]
mod tenter {
    use tenter_sdk::{Context, Result};

    fn normalize(ctx: &mut Context) -> Result {
        let email: String = ctx.input("email")?.unwrap_or_default();
        ctx.set_input("email", email.to_lowercase())
    }

    fn shout(ctx: &mut Context) -> Result {
        let name: String = ctx.data("name")?.unwrap_or_default();
        ctx.set_data("name", name.to_uppercase())
    }

    tenter_sdk::hooks!(normalize, shout);
}

#[cfg(any(feature = "shaperail", feature = "extism"))]
fn normalized(context: &[u8]) -> serde_json::Value {
    let mut context: serde_json::Value = serde_json::from_slice(context).unwrap_or_default();
    context["input"]["email"] =
        context["input"]["email"].as_str().unwrap_or_default().to_lowercase().into();
    context
}

#[cfg(feature = "shaperail")]
mod shaperail {
    #[unsafe(no_mangle)]
    extern "C" fn alloc(length: usize) -> *mut u8 {
        Vec::with_capacity(length).leak().as_mut_ptr()
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn before_hook(at: *const u8, length: usize) -> u64 {
        // SAFETY: the host has written that many bytes where `alloc` said.
        let context = super::normalized(unsafe { std::slice::from_raw_parts(at, length) });
        let answer = format!(r#"{{"ok":true,"ctx":{context}}}"#).leak();
        (answer.as_ptr() as u64) << 32 | answer.len() as u64
    }
}

#[cfg(feature = "extism")]
#[extism_pdk::plugin_fn]
pub fn normalize(context: Vec<u8>) -> extism_pdk::FnResult<String> {
    Ok(normalized(&context).to_string())
}
