//! Write Tenter hooks in Rust. A hook is a plain function, and on any target but wasm it runs
//! against a context that a test makes up.
//!
//! ```
//! use tenter_sdk::{Context, Error, Result, json};
//!
//! fn normalize(ctx: &mut Context) -> Result {
//!     let email: String = ctx.input("email")?.ok_or(Error::field("email", "required", "is required"))?;
//!     ctx.set_input("email", email.to_lowercase())
//! }
//! tenter_sdk::hooks!(normalize);
//!
//! let mut ctx = Context::fake(json!({"input": {"email": "Ada@Example.com"}}));
//! normalize(&mut ctx)?;
//! assert_eq!(ctx.get("/input")?, Some(json!({"email": "ada@example.com"})));
//! # Ok::<(), Error>(())
//! ```

#[cfg(all(feature = "arena", target_arch = "wasm32", not(target_feature = "atomics")))]
mod arena;
mod base64;
mod bodies;
mod context;
pub mod crypto;
mod error;
#[cfg(not(target_arch = "wasm32"))]
mod fake;
mod filter;
pub mod http;
pub mod log;
mod records;
pub mod system;
#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub mod wasm;

pub use context::{Context, Job, User};
pub use error::{Error, FieldError, Result};
#[cfg(not(target_arch = "wasm32"))]
use fake as host;
pub use records::{Op, Records};
pub use serde_json::{Value, json};
#[cfg(target_arch = "wasm32")]
use wasm as host;

/// Makes the functions hooks of this module, each under its own name.
///
/// A hook takes `&mut Context` and returns `Result<(), E>`, where `E` is [`Error`] or any other
/// error. Another error is a 500, unless there is an [`Error`] among its sources.
#[macro_export]
macro_rules! hooks {
    ($($hook:ident),+ $(,)?) => {
        const _: () = {
            #[allow(dead_code)]
            fn dispatch(hook: &str, ctx: &mut $crate::Context) -> $crate::Result {
                $(if hook == stringify!($hook) {
                    return $hook(ctx).map_err(|error| $crate::Error::find(error));
                })+
                Err($crate::Error::internal(format!("no hook is named {hook}")))
            }

            #[cfg(target_arch = "wasm32")]
            const _: () = {
                use $crate::wasm::bindings;

                struct Hooks;

                impl bindings::Guest for Hooks {
                    fn hooks() -> Vec<String> {
                        vec![$(stringify!($hook).into()),+]
                    }

                    fn run(hook: String) -> ::core::result::Result<(), bindings::Error> {
                        $crate::wasm::run(&hook, dispatch)
                    }
                }

                bindings::export!(Hooks with_types_in bindings);
            };
        };
    };
}
