resource: receipts
version: 1

schema:
  id:         { type: uuid, primary: true, generated: true }
  created_by: { type: uuid, required: true }
  order_id:   { type: uuid, ref: orders.id, required: true, unique: true }
  text:       { type: string, required: true }
  created_at: { type: timestamp, generated: true }

endpoints:
  list: { auth: [admin, owner], filters: [order_id] }
