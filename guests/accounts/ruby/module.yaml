  plugins/accounts.wasm:
    source: hooks/accounts.rb
    write: [users]
    sensitive: [users.password_hash]
    tokens: [member]
