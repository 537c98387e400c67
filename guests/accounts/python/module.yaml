  plugins/accounts.wasm:
    source: hooks/accounts.py
    write: [users]
    sensitive: [users.password_hash]
    tokens: [member]
