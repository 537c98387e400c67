resource: replies
version: 1
schema:
  id:      { type: integer, primary: true, generated: true }
  post_id: { type: uuid, ref: posts.id, on_delete: set_null }
  n:       { type: integer }
endpoints:
  list:   { auth: [member] }
  create: { auth: [member], controller: { before: "wasm:./guest.wasm" } }
