resource: orders
version: 1

schema:
  id:          { type: uuid, primary: true, generated: true }
  created_by:  { type: uuid, required: true }
  product_id:  { type: uuid, ref: products.id, required: true }
  quantity:    { type: integer, min: 1, max: 1000, required: true }
  coupon:      { type: string, max: 40 }
  note:        { type: string, max: 500 }
  total_cents: { type: integer, required: true }   # set by the `price` hook
  status:      { type: enum, values: [open, cancelled], default: open }
  created_at:  { type: timestamp, generated: true }
  updated_at:  { type: timestamp, generated: true }

endpoints:
  list: { auth: [admin, owner], filters: [status], sort: [created_at] }
  watch: { auth: [admin, owner] }
  # The page holds no order. It fetches them with its reader's token.
  live_page:
    method: GET
    path: /live
    auth: public
    handler: wasm:./plugins/shop.wasm#live_page
    produces: [text/html]
  get: { auth: [admin, owner] }
  create:
    auth: [member, admin]
    input: [product_id, quantity, coupon, note]
    jobs: [send_receipt]
    errors:
      OUT_OF_STOCK:
        status: 409
        message: There is not enough stock
        details: { available: { type: integer, required: true } }
    controller:
      before:
        - wasm:./plugins/shop.wasm#check_quota
        - wasm:./plugins/shop.wasm#price
        - wasm:./plugins/shop.wasm#reserve_stock
      # A coupon that was used before undoes the order, the reservation and the audit row.
      after:
        - wasm:./plugins/shop.wasm#audit
        - wasm:./plugins/shop.wasm#redeem_coupon
  update:
    auth: [member, admin]
    input: [note]
    controller:
      before: wasm:./plugins/shop.wasm#only_owner
      after: wasm:./plugins/shop.wasm#audit
  cancel:
    method: POST
    path: /orders/:id/cancel
    auth: [admin, owner]
    handler: wasm:./plugins/shop.wasm#cancel
    controller: { after: "wasm:./plugins/shop.wasm#audit" }

relations:
  product: { resource: products, type: belongs_to, key: product_id }
