//! The keys of a resource file.

use super::Takes::{Any, Count, Either, Flag, Many, Map, Named, Number, Text, Word};
use super::{Key, TEXTS, Takes, keys, section};

const TYPES: Takes = Word(&[
    "uuid",
    "string",
    "integer",
    "bigint",
    "number",
    "decimal",
    "boolean",
    "timestamp",
    "date",
    "enum",
    "json",
    "array",
    "file",
]);
const MESSAGE_TYPES: Takes = Word(&[
    "uuid",
    "string",
    "integer",
    "bigint",
    "number",
    "decimal",
    "boolean",
    "timestamp",
    "date",
    "enum",
    "json",
    "array",
    "object",
]);
const METHODS: Takes =
    Word(&["GET", "POST", "PUT", "PATCH", "DELETE", "get", "post", "put", "patch", "delete"]);

pub(super) const DECLARED_ERRORS: Takes = Named(&Map(&DECLARED_ERROR));
pub(super) const WRAPPERS: Takes = Either(&[Word(&["none"]), Map(&WRAP)]);

section!(
    RESOURCE = keys! {
        "resource": Text, "The resource's name, in the plural. Its routes and its table are named after it.";
        "table": Text, "The name of its table, if that is not the resource's.";
        "version": Count, "Its routes start with /v and this number, unless `api.prefix` is set.";
        "db": Word(&["default"]), "An app has one database, so this can only be `default`.";
        "tenant_key": Text, "The field that says which tenant a row belongs to. A caller sees only the rows of their own.";
        "schema": Named(&Map(&FIELD)), "The fields of a row, by name.";
        "endpoints": Named(&Map(&ENDPOINT)), "What clients can call: list, get, create, update, delete, watch, bulk_create, bulk_delete, or a name of your own.";
        "relations": Named(&Map(&RELATION)), "Rows of other resources that a client can include, count or filter by.";
        "indexes": Many(&Map(&INDEX)), "Indexes on its table.";
        "errors": DECLARED_ERRORS, "Errors that the hooks of any of its endpoints may give, by code.";
        "wrap": WRAPPERS, "The members that its endpoints' bodies are wrapped in.";
    }
);

static RULES: &[Key] = keys! {
    "min": Number, "The least value of a number, or the fewest characters or items.";
    "max": Number, "The greatest value of a number, or the most characters or items.";
    "scale": Count, "How many digits a decimal has after its point.";
    "format": Word(&["email", "url", "uuid"]), "The form that a string must have.";
    "values": TEXTS, "The values of an enum.";
    "ref": Text, "The `resource.field` that this refers to.";
};

static STORED_TYPE: &[Key] = keys! {
    "type": TYPES, "The kind of value.";
    "items": Either(&[TYPES, Map(&ITEMS)]), "The type of an array's items, or a map of their rules.";
};

static MESSAGE_TYPE: &[Key] = keys! {
    "type": MESSAGE_TYPES, "The kind of value.";
    "items": Either(&[MESSAGE_TYPES, Map(&VALUE)]), "The type of an array's items, or a map of their rules.";
    "fields": Named(&Map(&MEMBER)), "The members of an object, by name.";
};

static PRESENCE: &[Key] = keys! {
    "required": Flag, "A value must be given.";
    "nullable": Flag, "The value may be null.";
    "default": Any, "The value if none is given.";
};

section!(ITEMS = STORED_TYPE, RULES);
section!(DETAIL = STORED_TYPE, RULES, PRESENCE);
section!(VALUE = MESSAGE_TYPE, RULES);
section!(MEMBER = MESSAGE_TYPE, RULES, PRESENCE);

section!(
    FIELD = STORED_TYPE,
    RULES,
    PRESENCE,
    keys! {
        "primary": Flag, "This is the row's key, or a part of it.";
        "generated": Flag, "The server fills it in, and a client cannot.";
        "unique": Flag, "No two rows have the same value.";
        "search": Flag, "A list that has no `search` of its own searches this field.";
        "sensitive": Flag, "It is in no response, and is left out of filters, sort and search.";
        "transient": Flag, "Hooks see it, and it is never stored or returned.";
        "renamed_from": Text, "The column's old name, so that its data is kept.";
        "column": Text, "The name of its column, if that is not the field's.";
        "ignore_case": Flag, "Values that differ only in letter case count as one.";
        "ignore_deleted": Flag, "A softly deleted row frees its unique value.";
        "on_delete": Word(&["restrict", "cascade", "set_null"]), "What happens to this row when the row that it refers to is deleted.";
    }
);

section!(
    ENDPOINT = keys! {
        "auth": TEXTS, "Who may call: `public`, `signed_in`, `owner`, or roles.";
        "method": METHODS, "The HTTP method.";
        "path": Text, "The path after the prefix, with a colon before each parameter: /notes/:id.";
        "params": Named(&Text), "The field, or `relation.field`, that each parameter of the path stands for.";
        "action": Word(&["list", "get", "create", "update", "delete", "watch"]), "Makes an endpoint of another name one of the host's own actions.";
        "input": Either(&[TEXTS, Named(&Map(&MEMBER))]), "The fields that a client may send. A handler may have a map of rules here.";
        "query": Named(&Map(&MEMBER)), "The query parameters, with their rules.";
        "output": Many(&Either(&[Text, Named(&Map(&MEMBER)), Map(&VALUE)])), "What the response holds: a map of rules, or a resource's name. In [ ], a list of that.";
        "filters": TEXTS, "The fields, and paths through relations, that a list may be filtered by.";
        "search": TEXTS, "The fields that `?search=` looks in.";
        "sort": TEXTS, "The fields that a list may be sorted by.";
        "default_sort": TEXTS, "The order of a list if the client asks for none. A leading - means descending.";
        "default_limit": Count, "The size of a page if the client asks for none.";
        "pagination": Word(&["cursor", "offset"]), "How a list is paged.";
        "controller": Map(&CONTROLLER), "The hooks that run before and after the database operation.";
        "handler": Text, "The hook that serves this endpoint, as wasm:PATH#HOOK.";
        "errors": DECLARED_ERRORS, "Errors that its hooks may give, by code.";
        "events": TEXTS, "Events that are emitted once the request commits.";
        "jobs": TEXTS, "Jobs that are queued in the request's transaction.";
        "subscribers": Many(&Map(&SUBSCRIBER)), "Hooks that run as jobs when an event is emitted.";
        "soft_delete": Flag, "A delete sets `deleted_at` and keeps the row.";
        "rate_limit": Map(&RATE_LIMIT), "How often one caller may call this endpoint.";
        "upload": Map(&UPLOAD), "Takes a file, as multipart/form-data.";
        "wrap": WRAPPERS, "The members that its bodies are wrapped in.";
        "status": Count, "The status of a success, from 200 to 299.";
        "accepts": TEXTS, "What a request's body may be: `json`, `form`, or for a handler any media type.";
        "produces": TEXTS, "The media types that its hooks may answer with.";
        "cache": Map(&CACHE), "Does nothing, since reads are always served fresh.";
    }
);

section!(
    CONTROLLER = keys! {
        "before": TEXTS, "Hooks that run before the operation, in order, each as wasm:PATH#HOOK.";
        "after": TEXTS, "Hooks that run after the operation and before the commit, in order.";
    }
);

section!(
    CACHE = keys! {
        "ttl": Any, "Does nothing.";
        "invalidate_on": Any, "Does nothing.";
    }
);

section!(
    SUBSCRIBER = keys! {
        "event": Text, "An event's name, or a pattern such as users.* or *.created.";
        "handler": Text, "The hook to run, as wasm:PATH#HOOK.";
    }
);

section!(
    RATE_LIMIT = keys! {
        "max_requests": Count, "The most requests in one window.";
        "window_secs": Count, "The window's length in seconds.";
    }
);

section!(
    UPLOAD = keys! {
        "field": Text, "The `file` field that gets the file's storage key.";
        "storage": Word(&["local", "s3", "gcs", "azure"]), "Where the file is kept.";
        "max_size": Text, "The largest file: bytes, or a number with kb, mb or gb.";
        "types": TEXTS, "The media types or extensions that are allowed, such as image/* or pdf.";
    }
);

section!(
    WRAP = keys! {
        "input": Text, "The member that holds a request's fields, or `none`.";
        "one": Text, "The member that holds one row, or `none`.";
        "many": Text, "The member that holds a list's rows, or `none`.";
        "total": Text, "The member that holds the count of all of a list's rows.";
    }
);

section!(
    DECLARED_ERROR = keys! {
        "status": Count, "The HTTP status, from 400 to 599.";
        "message": Text, "What the client is told.";
        "details": Named(&Map(&DETAIL)), "The values that a hook adds to the error, with their rules.";
    }
);

section!(
    RELATION = keys! {
        "resource": Text, "The other resource.";
        "type": Word(&["belongs_to", "has_one", "has_many", "many_to_many"]), "Which side holds the reference.";
        "key": Text, "The field here that refers to the other row. For many_to_many, the link's field that refers here.";
        "foreign_key": Text, "The other resource's field that refers here. For many_to_many, the link's field that refers to the other.";
        "through": Text, "The resource that links the two sides of a many_to_many.";
    }
);

section!(
    INDEX = keys! {
        "fields": TEXTS, "The indexed fields, in order.";
        "unique": Flag, "No two rows have the same values.";
        "order": Word(&["asc", "desc"]), "The direction of the index.";
        "ignore_case": Flag, "Values that differ only in letter case count as one.";
        "ignore_deleted": Flag, "A softly deleted row frees its values.";
    }
);
