  plugins/accounts.wasm:
    source: hooks/accounts.php
    write: [users]
    sensitive: [users.password_hash]
    tokens: [member]
