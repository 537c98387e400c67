resource: audit_logs
version: 1

schema:
  id:         { type: uuid, primary: true, generated: true }
  created_by: { type: uuid }
  action:     { type: string, required: true }
  record_id:  { type: uuid, required: true }
  request_id: { type: string, required: true }
  created_at: { type: timestamp, generated: true }

endpoints:
  list: { auth: [admin], filters: [record_id, action], pagination: offset }
