# Written by hooks alone, so it has no endpoints.
resource: redemptions
version: 1

schema:
  id:         { type: uuid, primary: true, generated: true }
  created_by: { type: uuid, required: true }
  coupon:     { type: string, required: true }

indexes:
  - { fields: [created_by, coupon], unique: true }
