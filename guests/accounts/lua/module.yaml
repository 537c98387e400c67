  plugins/accounts.wasm:
    source: hooks/accounts.lua
    write: [users]
    sensitive: [users.password_hash]
    tokens: [member]
