/** A fault that the user can mend, which is shown without a stack trace. */
export class Refusal extends Error {}
