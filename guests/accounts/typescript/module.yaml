  plugins/accounts.wasm:
    source: hooks/src/accounts.ts
    write: [users]
    sensitive: [users.password_hash]
    tokens: [member]
