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

/// What version 1.1.0 added.
pub mod v1_1 {
    wasmtime::component::bindgen!({
        path: "assets/wit/1.1.0",
        world: "controller",
        imports: {
            "tenter:controller/jobs": async | trappable,
            "tenter:controller/passwords": async | trappable,
            "tenter:controller/tokens": async | trappable,
            default: trappable,
        },
        exports: { default: async },
        with: {
            "tenter:controller/errors": super::errors,
            "tenter:controller/context": super::context,
            "tenter:controller/records": super::records,
            "tenter:controller/http": super::http,
            "tenter:controller/log": super::log,
        },
    });

    pub use tenter::controller::{crypto, jobs, passwords, tokens};
}
