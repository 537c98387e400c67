docs: { title: The shop }

modules:
  plugins/shop.wasm:
    build: { command: "cd hooks && ../../../guest-sdk/rust/cargo-wasm ../plugins/shop.wasm", watch: [hooks] }
    read: [products]
    write: [orders, redemptions, audit_logs, receipts]
    http: ["${MAIL_ORIGIN:https://mail.example.com}"]
    queries: [reserve_stock, return_stock]
    config:
      mail_origin: "${MAIL_ORIGIN:}"   # with none, a receipt is only logged
      order_quota: 100
      coupons: { WELCOME10: 10 }   # per cent off

jobs:
  send_receipt: { handler: "wasm:./plugins/shop.wasm" }

queries:
  reserve_stock: UPDATE products SET stock = stock - $2 WHERE id = $1 AND stock >= $2 RETURNING stock
  return_stock: UPDATE products SET stock = stock + $2 WHERE id = $1
