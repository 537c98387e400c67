modules:
  guest.wasm: { read: [posts], write: [replies], queries: [bump], jobs: [notify] }
queries:
  bump: UPDATE posts SET views = views + $1 WHERE org_id = :tenant_id RETURNING views
jobs:
  notify: { handler: "wasm:./guest.wasm#job", retries: 0 }
  yearly: { handler: "wasm:./guest.wasm#job", every: 3650d }
storage:
  local: { path: uploads }
limits:
  job_workers: ${WORKERS:0}
  changes_secs: 4000000000
