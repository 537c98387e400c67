//! The one table of errors. A row here is all that a new error needs.

/// Everything that a client can learn about one kind of error.
#[derive(Debug)]
pub struct Entry {
    pub code: &'static str,
    pub status: u16,
    pub message: &'static str,
}

macro_rules! catalogue {
    ($($kind:ident { $($key:ident: $value:expr),* $(,)? })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind { $($kind),* }

        impl Kind {
            pub fn entry(self) -> &'static Entry {
                match self { $(Kind::$kind => &Entry { $($key: $value),* }),* }
            }
        }
    };
}

catalogue! {
    BadRequest { code: "BAD_REQUEST", status: 400, message: "Bad request" }
    Unauthorized { code: "UNAUTHORIZED", status: 401, message: "Unauthorized" }
    Forbidden { code: "FORBIDDEN", status: 403, message: "Forbidden" }
    NotFound { code: "NOT_FOUND", status: 404, message: "Resource not found" }
    MethodNotAllowed { code: "METHOD_NOT_ALLOWED", status: 405, message: "Method not allowed" }
    Conflict { code: "CONFLICT", status: 409, message: "Conflict" }
    PayloadTooLarge { code: "PAYLOAD_TOO_LARGE", status: 413, message: "Payload too large" }
    UnsupportedMediaType { code: "UNSUPPORTED_MEDIA_TYPE", status: 415, message: "Unsupported media type" }
    Validation { code: "VALIDATION_ERROR", status: 422, message: "Validation failed" }
    RateLimited { code: "RATE_LIMITED", status: 429, message: "Rate limit exceeded" }
    Internal { code: "INTERNAL_ERROR", status: 500, message: "Internal server error" }
    Unavailable { code: "UNAVAILABLE", status: 503, message: "Service unavailable" }
}
