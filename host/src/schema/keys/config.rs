//! The keys of `tenter.yaml`.

use super::Takes::{Any, Count, Either, Flag, Many, Map, Named, Text, Word};
use super::resource::{DECLARED_ERRORS, RATE_LIMIT, SUBSCRIBER, WRAPPERS};
use super::{TEXTS, keys, section};

section!(
    CONFIG = keys! {
        "api": Map(&API), "The prefix of every route, and the shape of bodies.";
        "modules": Named(&Map(&MODULE)), "Each .wasm module, by its path: how it is built, what it may do, and its limits.";
        "queries": Named(&Either(&[Text, Map(&QUERY)])), "SQL statements, by name, that a module may be allowed to run.";
        "errors": Map(&ERRORS), "How errors are written, and errors that any hook may give.";
        "docs": Map(&DOCS), "The API's reference, at /docs.";
        "jobs": Named(&Map(&JOB)), "Each job's handler, retries and schedule, by its name.";
        "events": Either(&[Many(&Map(&SUBSCRIBER)), Map(&EVENTS)]), "Hooks that run as jobs when an event is emitted.";
        "auth": Map(&AUTH), "Which tokens are accepted, and where their claims are.";
        "rate_limit": Map(&RATE_LIMIT), "The rate limit of each endpoint that writes and has none of its own.";
        "trusted_proxies": TEXTS, "Addresses or networks whose X-Forwarded-For is believed.";
        "cors": Map(&CORS), "The origins whose pages may call the API.";
        "storage": Map(&STORAGE), "Where uploaded files are kept.";
        "limits": Map(&LIMITS), "Bounds on requests, jobs and streams.";
        "unknown_fields": Word(&["reject", "ignore"]), "What to do with a member of a body that the endpoint does not take.";
    }
);

section!(
    API = keys! {
        "prefix": Text, "What every route starts with, such as /api or /api/v{version}.";
        "wrap": WRAPPERS, "The members that bodies are wrapped in.";
    }
);

section!(
    MODULE = keys! {
        "source": Text, "A script that Tenter builds the module from, such as hooks/main.ts.";
        "build": Map(&BUILD), "A command of your own that builds the module.";
        "read": TEXTS, "The resources that it may read.";
        "write": TEXTS, "The resources that it may read and write.";
        "queries": TEXTS, "The declared queries that it may run.";
        "jobs": TEXTS, "The jobs that it may queue.";
        "http": TEXTS, "The origins that it may call, such as https://api.example.com.";
        "headers": TEXTS, "The request's credential headers that it may see, such as authorization.";
        "sensitive": TEXTS, "The sensitive fields that it may read, each as resource.field.";
        "tokens": TEXTS, "Lets it sign tokens, with any of these roles.";
        "tokens_any_tenant": Flag, "Lets it sign tokens for a tenant other than the caller's.";
        "config": Named(&Any), "Settings that its hooks can read.";
        "isolation": Word(&["fresh", "reuse"]), "Whether each request gets a fresh instance. A reused one is faster, and keeps its memory.";
        "timeout_ms": Count, "How long a hook may run.";
        "job_timeout_ms": Count, "How long a job may run.";
        "memory_mb": Count, "The most memory of one instance.";
        "http_response_mb": Count, "The largest response to a call that it makes.";
        "log_kb": Count, "The most that one call may log.";
        "context_mb": Count, "The most that it may write to the context.";
        "file_mb": Count, "The largest that the module's file may be.";
        "instances": Count, "The most instances at once.";
        "max_calls": Count, "How often one call of a hook may use `records`, `jobs` and `http`, in all.";
    }
);

section!(
    BUILD = keys! {
        "command": Text, "The shell command, run in the app's folder.";
        "watch": TEXTS, "The files and folders whose changes make `tenter dev` run it again.";
    }
);

section!(
    QUERY = keys! {
        "sqlite": Text, "The statement on SQLite.";
        "postgres": Text, "The statement on PostgreSQL.";
    }
);

section!(
    ERRORS = keys! {
        "format": Word(&["envelope", "problem", "flat", "simple"]), "The shape of an error's body.";
        "validation_status": Either(&[Word(&["422", "400"]), Count]), "The status of a validation error: 422 or 400.";
        "type_base": Text, "What `type` starts with in the problem format.";
        "expose_internal": Flag, "Sends the cause of a 500 to the client. It is not for production.";
        "bodies": Named(&Any), "A body of your own for each kind of error, by its slug, or `default` for all.";
        "declared": DECLARED_ERRORS, "Errors that any hook may give, by code.";
    }
);

section!(
    DOCS = keys! {
        "auth": TEXTS, "Who may read it: `public`, `signed_in`, or roles.";
        "title": Text, "The API's name.";
    }
);

section!(
    JOB = keys! {
        "handler": Text, "The hook that does the job, as wasm:PATH#HOOK.";
        "retries": Many(&Count), "How often to try again, or a list of the seconds to wait before each try.";
        "schedule": Text, "When to run, as a cron pattern such as \"0 7 * * MON\".";
        "timezone": Text, "The schedule's time zone, such as Europe/Paris. The default is UTC.";
        "every": Text, "How often to run, such as 30s, 5m, 12h or 1d.";
        "all_tenants": Flag, "A scheduled run sees the rows of every tenant.";
    }
);

section!(
    EVENTS = keys! {
        "subscribers": Many(&Map(&SUBSCRIBER)), "Each event, with the hook that it runs.";
    }
);

section!(
    AUTH = keys! {
        "jwks_url": Text, "Where an identity provider publishes its keys. Without it, tokens are signed with JWT_SECRET.";
        "issuer": TEXTS, "What a token's `iss` must be.";
        "audience": TEXTS, "What a token's audience must be.";
        "audience_claim": Text, "The claim that holds the audience. The default is `aud`.";
        "role_claim": Text, "The claim that holds the roles. The default is `role`.";
        "tenant_claim": Text, "The claim that holds the tenant. The default is `tenant_id`.";
        "schemes": TEXTS, "The words that may come before a token in Authorization. The default is Bearer.";
        "cookie": Text, "A cookie that may hold the token.";
        "leeway_secs": Count, "How long a token is still accepted after it expires.";
    }
);

section!(
    CORS = keys! {
        "origins": TEXTS, "Origins such as https://app.example.com, or * for any.";
        "credentials": Flag, "Lets those pages send cookies.";
    }
);

section!(
    STORAGE = keys! {
        "local": Named(&Text), "The settings of a folder on this machine.";
        "s3": Named(&Text), "The settings of S3, such as `bucket` and `region`.";
        "gcs": Named(&Text), "The settings of Google Cloud Storage.";
        "azure": Named(&Text), "The settings of Azure Blob Storage.";
    }
);

section!(
    LIMITS = keys! {
        "body_bytes": Count, "The largest body of a request.";
        "body_depth": Count, "How deeply a body may nest.";
        "bulk_items": Count, "The most rows in a bulk request.";
        "in_flight": Count, "The most requests at once. The next gets a 503.";
        "buffers_mb": Count, "The most memory for the bodies of all requests.";
        "job_workers": Count, "How many jobs this host runs at once.";
        "finished_jobs_secs": Count, "How long a finished job is kept.";
        "streams": Count, "The most `watch` streams that are open at once.";
        "changes_secs": Count, "How long changes are kept for a `watch` to resume from.";
    }
);
