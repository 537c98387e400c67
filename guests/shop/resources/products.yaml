resource: products
version: 1

schema:
  id:          { type: uuid, primary: true, generated: true }
  name:        { type: string, min: 1, max: 200, required: true, search: true }
  price_cents: { type: integer, min: 0, max: 100000000, required: true }
  cost_cents:  { type: integer, min: 0, sensitive: true }
  stock:       { type: integer, min: 0, max: 1000000000, default: 0 }
  status:      { type: enum, values: [listed, suspended], default: listed }
  created_at:  { type: timestamp, generated: true }
  updated_at:  { type: timestamp, generated: true }

endpoints:
  list:
    auth: public
    filters: [status, price_cents]
    sort: [name, price_cents]
    controller: { after: "wasm:./plugins/shop.wasm#hide_suspended" }
  get:
    auth: public
    controller: { after: "wasm:./plugins/shop.wasm#refuse_suspended" }
  create: { auth: [admin] }
  bulk_create: { auth: [admin] }
  update: { auth: [admin] }
  delete: { auth: [admin], soft_delete: true }

indexes:
  - { fields: [price_cents] }
