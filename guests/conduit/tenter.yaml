api: { prefix: /api }
auth: { schemes: [Token, Bearer] }
cors: { origins: ["*"] }
unknown_fields: ignore
errors:
  bodies: { default: { errors: { body: "{messages}" } } }
modules:
  resources/users.controller.wasm:
    { source: hooks/users.ts, write: [users, follows], sensitive: [users.password_hash], tokens: [] }
  resources/articles.controller.wasm:
    { source: hooks/articles.ts, read: [articles, users], write: [favorites, tags] }
  resources/comments.controller.wasm: { source: hooks/comments.ts, read: [users] }
  resources/tags.controller.wasm: { source: hooks/tags.ts }
