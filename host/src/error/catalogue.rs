//! The one table of errors. The status, all four formats, their schemas, the OpenAPI document and
//! the error pages are views of it: a new error is one row, and a row with a gap does not compile.

/// Everything that a client can learn about one kind of error.
#[derive(Debug)]
pub struct Entry {
    pub code: &'static str,
    pub status: u16,
    pub message: &'static str,
    /// The last part of its problem `type`, and of its page's path.
    pub slug: &'static str,
    pub title: &'static str,
    /// Its problem `detail`, when there is no more to say.
    pub detail: &'static str,
    pub flat: &'static str,
    /// Whether a hook can raise it.
    pub tagged: bool,
    /// For its page: what happened, and what a client can do.
    pub meaning: &'static str,
    pub remedy: &'static str,
}

macro_rules! catalogue {
    ($($kind:ident { $($key:ident: $value:expr),* $(,)? })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Kind { $($kind),* }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$kind),*];

            pub fn entry(self) -> &'static Entry {
                match self { $(Kind::$kind => &Entry { $($key: $value),* }),* }
            }
        }
    };
}

catalogue! {
    BadRequest {
        code: "BAD_REQUEST", status: 400, message: "Bad request", tagged: true,
        slug: "bad_request", title: "Bad Request", detail: "bad request", flat: "invalid_request",
        meaning: "The request could not be read: its JSON, an id in its path, a cursor, or a value in its query.",
        remedy: "Mend what the message names. The same request will fail again.",
    }
    Unauthorized {
        code: "UNAUTHORIZED", status: 401, message: "Unauthorized", tagged: true,
        slug: "unauthorized", title: "Unauthorized", detail: "authentication required", flat: "unauthorized",
        meaning: "The request has no token, or one that has expired or is not this API's.",
        remedy: "Send a current token in an Authorization header, after the word Bearer.",
    }
    Forbidden {
        code: "FORBIDDEN", status: 403, message: "Forbidden", tagged: true,
        slug: "forbidden", title: "Forbidden", detail: "forbidden", flat: "forbidden",
        meaning: "The caller lacks the role, the tenant or the ownership that this needs.",
        remedy: "Call as someone who has it.",
    }
    NotFound {
        code: "NOT_FOUND", status: 404, message: "Resource not found", tagged: true,
        slug: "not_found", title: "Resource Not Found", detail: "resource not found", flat: "not_found",
        meaning: "There is no such route, or no such record among those that the caller can see.",
        remedy: "Check the path and the id. The record may have been deleted.",
    }
    MethodNotAllowed {
        code: "METHOD_NOT_ALLOWED", status: 405, message: "Method not allowed", tagged: false,
        slug: "method_not_allowed", title: "Method Not Allowed", detail: "method not allowed", flat: "method_not_allowed",
        meaning: "The path exists, but not with this method.",
        remedy: "Use one of the methods in the Allow header.",
    }
    Conflict {
        code: "CONFLICT", status: 409, message: "Conflict", tagged: true,
        slug: "conflict", title: "Conflict", detail: "conflict", flat: "conflict",
        meaning: "The request is at odds with what is stored: a unique value is taken, or other records need this one.",
        remedy: "Read the current state, and change the request to suit it.",
    }
    PreconditionFailed {
        code: "PRECONDITION_FAILED", status: 412, message: "The record has changed", tagged: false,
        slug: "precondition_failed", title: "Precondition Failed", detail: "the record has changed",
        flat: "precondition_failed",
        meaning: "The record no longer has the ETag that the request gave in If-Match. Nothing was changed.",
        remedy: "Get the record again, and send the change with its new ETag if that is still wanted.",
    }
    PayloadTooLarge {
        code: "PAYLOAD_TOO_LARGE", status: 413, message: "Payload too large", tagged: false,
        slug: "payload_too_large", title: "Payload Too Large", detail: "request body too large", flat: "payload_too_large",
        meaning: "The body, the file, or the number of bulk items is over its limit.",
        remedy: "Send less at a time.",
    }
    UnsupportedMediaType {
        code: "UNSUPPORTED_MEDIA_TYPE", status: 415, message: "Unsupported media type", tagged: false,
        slug: "unsupported_media_type", title: "Unsupported Media Type", detail: "unsupported media type",
        flat: "unsupported_media_type",
        meaning: "The body is not of the type that this endpoint takes.",
        remedy: "Send the Content-Type that the message names.",
    }
    RangeNotSatisfiable {
        code: "RANGE_NOT_SATISFIABLE", status: 416, message: "Range not satisfiable", tagged: false,
        slug: "range_not_satisfiable", title: "Range Not Satisfiable", detail: "range not satisfiable",
        flat: "range_not_satisfiable",
        meaning: "The Range header asks for bytes past the end of the file.",
        remedy: "Ask for a range within the size that the Content-Range header gives.",
    }
    Validation {
        code: "VALIDATION_ERROR", status: 422, message: "Validation failed", tagged: true,
        slug: "validation", title: "Validation Error", detail: "validation failed", flat: "validation_error",
        meaning: "The request was read, but some of its fields break their rules.",
        remedy: "Mend each field that the response lists.",
    }
    RateLimited {
        code: "RATE_LIMITED", status: 429, message: "Rate limit exceeded", tagged: true,
        slug: "rate_limited", title: "Too Many Requests", detail: "rate limit exceeded", flat: "rate_limit_exceeded",
        meaning: "The caller has made too many requests of late.",
        remedy: "Wait for the seconds in the Retry-After header, and send it again.",
    }
    Internal {
        code: "INTERNAL_ERROR", status: 500, message: "Internal server error", tagged: true,
        slug: "internal", title: "Internal Server Error", detail: "internal server error", flat: "internal_error",
        meaning: "The server, or one of the app's hooks, failed. Nothing of the request was stored.",
        remedy: "Give the request id to whoever runs the API: their log has the cause under it.",
    }
    Unavailable {
        code: "UNAVAILABLE", status: 503, message: "Service unavailable", tagged: false,
        slug: "unavailable", title: "Service Unavailable", detail: "service unavailable", flat: "unavailable",
        meaning: "The server is overloaded, or cannot reach its database.",
        remedy: "Wait for the seconds in the Retry-After header, and send it again.",
    }
}
