docs: { title: The shop }

modules:
  plugins/shop.wasm:
    read: [products]
    write: [orders, redemptions, audit_logs]
    queries: [reserve_stock, return_stock]
    config:
      order_quota: 100
      coupons: { WELCOME10: 10 }   # per cent off

queries:
  reserve_stock: UPDATE products SET stock = stock - $2 WHERE id = $1 AND stock >= $2 RETURNING stock
  return_stock: UPDATE products SET stock = stock + $2 WHERE id = $1
