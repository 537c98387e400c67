/* global el, pre, table, statusTag */

/** @typedef {Record<string, any>} Part A part of the OpenAPI document. */

/** @type {Part} */
const api = JSON.parse(document.getElementById("document")?.textContent ?? "{}");
const input = (/** @type {string} */ label) => /** @type {HTMLInputElement} */ (el("input", { ariaLabel: label }));
const token = Object.assign(input("Bearer token"), { type: "password", placeholder: "Bearer token" });

const SAMPLE_DEPTH = 3;
const JSON_TYPE = "application/json";

/** @type {(schema: Part) => Part} */
const resolve = (schema) => (schema.$ref ? api.components.schemas[schema.$ref.split("/").pop()] : schema);

/** @type {(schema: Part) => string} */
function describe(schema) {
  const { type, format, items, enum: choices, ...rest } = resolve(schema);
  const limits = Object.entries(rest).filter(([key]) => /^(min|max|default|writeOnly)/.test(key));
  const kind = items ? `list of ${describe(items)}` : (choices?.map(String).join(" | ") ?? [type ?? "any"].flat().join(" or "));
  return [kind, format, ...limits.map(([key, value]) => `${key} ${value}`)].filter(Boolean).join(", ");
}

/**
 * An example of a value. `depth` counts the named schemas around it, since relations go round in circles.
 * @type {(schema: Part, leastOnly?: boolean, depth?: number) => unknown}
 */
function sample(schema, leastOnly = false, depth = 0) {
  if (schema.$ref && depth >= SAMPLE_DEPTH) return {};
  const within = depth + (schema.$ref ? 1 : 0);

  const { examples, oneOf, anyOf, enum: choices, properties, required, items, type, format, minimum } = resolve(schema);
  if (examples ?? choices) return (examples ?? choices)[0];
  if (oneOf ?? anyOf) return sample((oneOf ?? anyOf)[0], false, within);
  if (items) return [sample(items, leastOnly, within)];
  if (properties) {
    const names = leastOnly && required?.length ? required : Object.keys(properties);
    return Object.fromEntries(names.map((/** @type {string} */ name) => [name, sample(properties[name], false, within)]));
  }

  /** @type {Part} */
  const values = {
    uuid: "0194b3c8-5f2a-7d41-9c3e-6a1b2c3d4e5f",
    "date-time": "2030-01-31T09:30:00Z",
    date: "2030-01-31",
    email: "name@example.com",
    uri: "https://example.com",
    string: "text",
    integer: minimum ?? 1,
    number: minimum ?? 1,
    boolean: true,
    null: null,
  };
  return [format, [type].flat()[0]].filter((key) => key in values).map((key) => values[key]).concat({})[0];
}

/** @type {(name: string, required?: boolean) => HTMLElement} */
const named = (name, required) => el("code", {}, name, required && el("span.s5", { title: "required" }, " *"));

/**
 * The request body's part of the page, and a way to read what has been typed there.
 * @type {(body: Part) => {nodes: Node[], mediaType: string, read: () => string | FormData}}
 */
function bodyForm(body) {
  const form = body.content["multipart/form-data"];
  const mediaType = JSON_TYPE in body.content ? JSON_TYPE : Object.keys(body.content)[0];
  const { schema = {} } = form ?? body.content[mediaType];
  const { properties = {}, required = [] } = resolve(resolve(schema).items ?? schema);
  const text = /** @type {HTMLTextAreaElement} */ (el("textarea", { rows: 6, ariaLabel: "Body" }));
  text.value = mediaType === JSON_TYPE ? JSON.stringify(sample(schema, true), null, 2) : "";
  const fields = el("form", {});
  const rows = Object.entries(properties).map(([name, field]) => [
    named(name, required.includes(name)),
    el("span.quiet", {}, describe(field)),
    form && Object.assign(input(name), { name, type: field.format === "binary" ? "file" : "text" }),
  ]);
  fields.append(table(rows));
  const filled = () => {
    const data = new FormData();
    new FormData(/** @type {HTMLFormElement} */ (fields)).forEach((value, name) => value && data.append(name, value));
    return data;
  };
  return { nodes: [el("h3", {}, "Body"), fields, ...(form ? [] : [text])], mediaType, read: () => (form ? filled() : text.value) };
}

/** @type {(status: string, response: Part) => HTMLElement} */
function responseRow(status, response) {
  const described = Object.values(response.content ?? {}).filter(({ schema }) => schema);
  const schemas = described.flatMap(({ schema }) => resolve(schema).oneOf ?? resolve(schema).anyOf ?? [schema]);
  const summary = el("summary", {}, statusTag(status), " ", response.description);
  return el("details", {}, summary, ...schemas.map((schema) => pre(sample(schema))));
}

/**
 * Shows a body as it comes, since a stream has no end; and as text, since parsing would round large integers.
 * @type {(response: Response, show: (text: string) => void) => Promise<void>}
 */
async function readText(response, show) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let piece = await reader?.read(); piece && !piece.done; piece = await reader?.read()) {
    text += piece.value;
    show(text);
  }
  show(text);
}

/** @type {(path: string, method: string, operation: Part) => HTMLElement} */
function card(path, method, operation) {
  /** @type {Part[]} */
  const parameters = operation.parameters.map((/** @type {Part} */ each) => ({ ...each, box: input(each.name) }));
  const row = (/** @type {Part} */ each) => [
    named(each.name, each.required),
    el("span.quiet", {}, [each.description, describe(each.schema)].filter(Boolean).join(" · ")),
    each.box,
  ];
  const operators = parameters.filter(({ name }) => name.includes("]["));
  const body = operation.requestBody && bodyForm(operation.requestBody);
  const answer = el("div", { role: "status" });
  const send = async () => {
    const given = parameters.filter(({ box }) => box.value);
    const url = given.reduce((url, { name, box }) => url.replace(`{${name}}`, encodeURIComponent(box.value)), path);
    const query = new URLSearchParams(given.filter((each) => each.in === "query").map(({ name, box }) => [name, box.value]));
    const sent = body?.read();
    const headers = new Headers(token.value ? { authorization: `Bearer ${token.value.trim()}` } : {});
    if (body && typeof sent === "string") headers.set("content-type", body.mediaType);
    try {
      given.filter((each) => each.in === "header").forEach(({ name, box }) => headers.set(name, box.value));
      const response = await fetch(`${url}?${query}`, { method, headers, body: sent });
      const heading = el("h3", {}, "Answer ", statusTag(response.status));
      await readText(response, (text) => answer.replaceChildren(heading, pre(text || "(no body)")));
    } catch (error) {
      answer.replaceChildren(pre(String(error)));
    }
  };
  return el(
    "details.card",
    { id: operation.operationId },
    el("summary.line", {}, el(`span.tag.method.${method}`, {}, method), el("code.fill", {}, path), el("span.quiet", {}, operation.summary)),
    el("p.quiet", {}, operation.description),
    parameters.length > 0 && el("h3", {}, "Parameters"),
    table(parameters.filter((each) => !operators.includes(each)).map(row)),
    operators.length > 0 && el("details", {}, el("summary.quiet", {}, "Filter operators"), table(operators.map(row))),
    ...(body?.nodes ?? []),
    el("button", { onclick: send }, "Send"),
    answer,
    el("h3", {}, "Responses"),
    ...Object.entries(operation.responses).map(([status, response]) => responseRow(status, response)),
  );
}

const operations = Object.entries(api.paths).flatMap(([path, item]) =>
  Object.entries(item).map(([method, operation]) => ({ tag: operation.tags[0], card: card(path, method.toUpperCase(), operation) })),
);
const tags = [...new Set(operations.map(({ tag }) => tag))];
document.body.append(
  el(
    "nav",
    {},
    token,
    el("h3", {}, "Resources"),
    ...tags.map((tag) => el("a", { href: `#${tag}` }, tag)),
    el("h3", {}, "Reference"),
    el("a", { href: "/errors" }, "Errors"),
    el("a", { href: "/openapi.json" }, "openapi.json"),
  ),
  el(
    "main",
    {},
    el("h1", {}, api.info.title),
    el("p.quiet", {}, api.info.description.replaceAll("`", "")),
    ...tags.flatMap((tag) => [el("h2", { id: tag }, tag), ...operations.filter((each) => each.tag === tag).map(({ card }) => card)]),
  ),
);
