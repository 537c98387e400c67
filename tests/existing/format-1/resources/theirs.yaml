resource: theirs
version: 1
schema:
  id:    { type: integer, primary: true, required: true }
  name:  { type: string }
  added: { type: string, default: new }
endpoints:
  list: { auth: public }
