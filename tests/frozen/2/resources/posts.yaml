resource: posts
version: 1
tenant_key: org_id
schema:
  id:             { type: uuid, primary: true, generated: true }
  org_id:         { type: uuid, required: true }
  created_by:     { type: uuid, required: true }
  title:          { type: string, required: true, unique: true, ignore_case: true, ignore_deleted: true, search: true }
  views:          { type: integer, default: 0 }
  score:          { type: number }
  price:          { type: decimal, scale: 2, column: Unit Price }
  pinned:         { type: boolean, default: false }
  day:            { type: date }
  status:         { type: enum, values: [draft, live], default: draft }
  extra:          { type: json }
  tags:           { type: array, items: string }
  pin:            { type: string, sensitive: true }
  photo:          { type: file }
  photo_filename: { type: string }
  updated_at:     { type: timestamp, generated: true }
endpoints:
  list:   { auth: [owner], filters: [status, tags], sort: [updated_at] }
  watch:  { auth: [owner] }
  get:    { auth: [member] }
  create: { auth: [member] }
  update: { auth: [member], upload: { field: photo } }
  delete: { auth: [member], soft_delete: true }
relations:
  replies: { resource: replies, type: has_many, foreign_key: post_id }
indexes:
  - { fields: [status, updated_at], order: desc }
