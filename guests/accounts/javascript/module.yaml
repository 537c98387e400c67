  plugins/accounts.wasm:
    source: hooks/src/accounts.js
    write: [users]
    sensitive: [users.password_hash]
    tokens: [member]
