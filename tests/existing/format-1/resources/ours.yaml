resource: ours
version: 1
schema:
  id:    { type: uuid, primary: true, generated: true }
  up:    { type: uuid, ref: ours.id }
  name:  { type: string, default: "it's" }
  at:    { type: timestamp, generated: true }
  tags:  { type: array, items: integer, default: [1] }
  ratio: { type: number, default: 0.5 }
endpoints:
  list: { auth: public }
