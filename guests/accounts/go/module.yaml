  plugins/accounts.wasm:
    build: { command: accounts/build, watch: [accounts] }
    write: [users]
    sensitive: [users.password_hash]
    tokens: [member]
