docs: { title: The shop }

# A browser's EventSource cannot send a header, so the live page keeps its token in a cookie.
auth: { cookie: shop_token }

modules:
  plugins/shop.wasm:
    build: { command: "cd hooks && ../../../guest-sdk/rust/cargo-wasm ../plugins/shop.wasm", watch: [hooks] }
    read: [products]
    write: [orders, redemptions, audit_logs, receipts]
    http: ["${MAIL_ORIGIN:https://mail.example.com}"]
    queries: [reserve_stock, return_stock]
    config:
      mail_origin: "${MAIL_ORIGIN:}"   # with none, mail is only logged
      order_quota: 100
      low_stock: 5
      coupons: { WELCOME10: 10 }   # per cent off

jobs:
  send_receipt: { handler: "wasm:./plugins/shop.wasm" }
  report_low_stock: { handler: "wasm:./plugins/shop.wasm", schedule: "0 7 * * MON-FRI", timezone: Europe/London }

queries:
  reserve_stock: UPDATE products SET stock = stock - $2 WHERE id = $1 AND stock >= $2 RETURNING stock
  return_stock: UPDATE products SET stock = stock + $2 WHERE id = $1
