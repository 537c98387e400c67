resource: customers
version: 1

schema:
  id:         { type: uuid, primary: true, generated: true }
  email:      { type: string, format: email, max: 200, required: true, unique: true }
  name:       { type: string, min: 1, max: 100, required: true }
  created_at: { type: timestamp, generated: true }

endpoints:
  create:
    auth: public
    input: [email, name]
    controller: { before: "wasm:./plugins/shop.wasm#welcome" }
  list: { auth: [admin], filters: [email] }
