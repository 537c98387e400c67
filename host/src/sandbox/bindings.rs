//! Generated bindings for the `controller` world.

wasmtime::component::bindgen!({
    path: "assets/wit",
    world: "controller",
    imports: {
        "tenter:controller/records": async | trappable,
        "tenter:controller/jobs": async | trappable,
        "tenter:controller/http": async | trappable,
        default: trappable,
    },
    exports: { default: async },
    // A recording holds the WIT's own errors.
    additional_derives: [serde::Serialize, serde::Deserialize],
});

pub use tenter::controller::{context, errors, http, jobs, log, records};
