resource: notes
version: 1

schema:
  id:         { type: uuid, primary: true, generated: true }
  title:      { type: string, max: 200, required: true }
  slug:       { type: string, unique: true }
  created_at: { type: timestamp, generated: true }

endpoints:
  list: { auth: public }
  get:
    auth: public
    controller: { after: "wasm:./plugins/hooks.wasm#describe" }
  create:
    auth: public
    input: [title]
    controller: { before: "wasm:./plugins/hooks.wasm#prepare" }
