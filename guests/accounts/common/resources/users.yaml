resource: users
version: 1

schema:
  id:            { type: uuid, primary: true, generated: true }
  email:         { type: string, format: email, max: 254, required: true, unique: true, ignore_case: true }
  password:      { type: string, min: 8, max: 256, required: true, transient: true }
  password_hash: { type: string, required: true, sensitive: true }
  created_at:    { type: timestamp, generated: true }

endpoints:
  # Signs up.
  create:
    auth: public
    input: [email, password]
    controller: { before: "wasm:./plugins/accounts.wasm#sign_up" }
    rate_limit: { max_requests: 10, window_secs: 60 }

  log_in:
    auth: public
    method: POST
    path: /users/login
    handler: "wasm:./plugins/accounts.wasm#log_in"
    input:
      email:    { type: string, max: 254, required: true }
      password: { type: string, max: 256, required: true }
    output:
      token: { type: string, required: true }
    rate_limit: { max_requests: 10, window_secs: 60 }

  change_password:
    auth: [member]
    method: POST
    path: /users/password
    handler: "wasm:./plugins/accounts.wasm#change_password"
    input:
      current_password: { type: string, max: 256, required: true }
      new_password:     { type: string, min: 8, max: 256, required: true }
    status: 204
    rate_limit: { max_requests: 10, window_secs: 60 }
