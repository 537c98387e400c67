// The imports of controller.wit in the canonical ABI. A string or a list is an address and a length,
// and the host writes the result at `out`.

@external("tenter:controller/context@1.1.0", "get")
export declare function contextGet(pointer: usize, pointerLength: i32, out: usize): void;


@external("tenter:controller/context@1.1.0", "set")
export declare function contextSet(
  pointer: usize,
  pointerLength: i32,
  hasJson: bool,
  json: usize,
  jsonLength: i32,
  out: usize,
): void;


@external("tenter:controller/records@1.1.0", "get")
export declare function recordsGet(resource: usize, resourceLength: i32, id: usize, idLength: i32, out: usize): void;


@external("tenter:controller/records@1.1.0", "find")
export declare function recordsFind(
  resource: usize,
  resourceLength: i32,
  query: usize,
  queryLength: i32,
  out: usize,
): void;


@external("tenter:controller/records@1.1.0", "count")
export declare function recordsCount(
  resource: usize,
  resourceLength: i32,
  query: usize,
  queryLength: i32,
  out: usize,
): void;


@external("tenter:controller/records@1.1.0", "create")
export declare function recordsCreate(
  resource: usize,
  resourceLength: i32,
  body: usize,
  bodyLength: i32,
  out: usize,
): void;


@external("tenter:controller/records@1.1.0", "update")
export declare function recordsUpdate(
  resource: usize,
  resourceLength: i32,
  id: usize,
  idLength: i32,
  body: usize,
  bodyLength: i32,
  out: usize,
): void;


@external("tenter:controller/records@1.1.0", "delete")
export declare function recordsDelete(resource: usize, resourceLength: i32, id: usize, idLength: i32, out: usize): void;


@external("tenter:controller/records@1.1.0", "query")
export declare function recordsQuery(name: usize, nameLength: i32, params: usize, paramsLength: i32, out: usize): void;


@external("tenter:controller/jobs@1.1.0", "enqueue")
export declare function jobsEnqueue(name: usize, nameLength: i32, payload: usize, payloadLength: i32, out: usize): void;


@external("tenter:controller/jobs@1.1.0", "enqueue-at")
export declare function jobsEnqueueAt(
  name: usize,
  nameLength: i32,
  payload: usize,
  payloadLength: i32,
  time: usize,
  timeLength: i32,
  out: usize,
): void;


@external("tenter:controller/http@1.1.0", "send")
export declare function httpSend(
  method: usize,
  methodLength: i32,
  url: usize,
  urlLength: i32,
  headers: usize,
  headersLength: i32,
  body: usize,
  bodyLength: i32,
  out: usize,
): void;


@external("tenter:controller/log@1.1.0", "write")
export declare function logWrite(level: i32, message: usize, messageLength: i32): void;


@external("tenter:controller/passwords@1.1.0", "hash")
export declare function passwordsHash(password: usize, passwordLength: i32, out: usize): void;


@external("tenter:controller/passwords@1.1.0", "verify")
export declare function passwordsVerify(
  password: usize,
  passwordLength: i32,
  hasHash: bool,
  hash: usize,
  hashLength: i32,
  out: usize,
): void;


@external("tenter:controller/tokens@1.1.0", "sign")
export declare function tokensSign(claims: usize, claimsLength: i32, seconds: u32, out: usize): void;


@external("tenter:controller/crypto@1.1.0", "digest")
export declare function cryptoDigest(algorithm: i32, data: usize, dataLength: i32, out: usize): void;


@external("tenter:controller/crypto@1.1.0", "hmac")
export declare function cryptoHmac(
  algorithm: i32,
  key: usize,
  keyLength: i32,
  data: usize,
  dataLength: i32,
  out: usize,
): void;


@external("tenter:controller/crypto@1.1.0", "equal")
export declare function cryptoEqual(a: usize, aLength: i32, b: usize, bLength: i32): bool;
