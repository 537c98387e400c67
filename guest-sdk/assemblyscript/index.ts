export { Context, Job, User } from "./assembly/context";
export { Algorithm, Digest } from "./assembly/crypto";
export { FieldError, HookError, Tag, WrappedError } from "./assembly/error";
export { Header, Request, Response } from "./assembly/http";
export { Json, Kind } from "./assembly/json/value";
export { Level, log } from "./assembly/log";
export { Op, Records } from "./assembly/records";
export { Result } from "./assembly/result";
