/* global el, pre, table, statusTag */

/** @typedef {Record<string, any>} Part A part of what the host sends. */

const [list, state, detail] = [el("div", {}), el("div", {}), el("div", {}, el("p.quiet", {}, "Send a request, and it shows here."))];
const notice = el("p.s5", { hidden: true }, "The server is not answering.");
document.body.append(el("nav.wide", {}, el("h3", {}, "Recent requests and jobs"), notice, list), el("main", {}, detail, state));

/** The entry that was clicked. Until then, the page follows the newest. */
let chosen = 0;
let shown = 0;

/**
 * Keeps an integer that a float would round as the digits that were sent.
 * @type {(key: string, value: unknown, context?: Part) => unknown}
 */
const exact = (_, value, context) =>
  typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER ? /** @type {any} */ (JSON).rawJSON?.(context?.source) ?? value : value;

/** @type {(path: string) => Promise<Part>} */
const ask = async (path) => JSON.parse(await (await fetch(`/_tenter/${path}`)).text(), exact);

/** @type {(ms: number) => HTMLElement} */
const time = (ms) => el("code.quiet", {}, `${ms.toFixed(ms < 10 ? 2 : 0)} ms`);

/** @type {(summary: Part) => HTMLElement[]} */
const headline = ({ method, path, status }) => [
  el(`span.tag.method.${method}`, {}, method),
  el("code.fill", {}, path),
  typeof status === "number" ? statusTag(status) : el(`span.tag.${status === "done" ? "s2" : "s5"}`, {}, status),
];

/** @type {(about: Part) => (Node | false)[]} */
function hookDetail({ module, result, file }) {
  const side = (/** @type {Part} */ change, /** @type {string} */ key, /** @type {string} */ name) =>
    el(`code.${name}`, {}, key in change && JSON.stringify(change[key]));
  const changes = result.changes.map((/** @type {Part} */ change) => [el("code", {}, change.path), side(change, "from", "removed"), side(change, "to", "added")]);
  return [
    changes.length > 0 && el("div", {}, el("h3", {}, "Changes"), table(changes)),
    result.log.length > 0 && el("div", {}, el("h3", {}, "Log"), pre(result.log.join("\n"))),
    result.error !== null && el("div", {}, el("h3", {}, "Error"), pre(result.error)),
    el("p.quiet", {}, `${module} · ${(result.memory_bytes / 2 ** 20).toFixed(1)} MiB`, file && el("code", {}, ` · tenter replay ${file}`)),
  ];
}

/** @type {(value: unknown, place: number) => HTMLElement[]} */
const parameter = (value, place) => [el("code.quiet", {}, `$${place + 1}`), el("code", {}, JSON.stringify(value))];

/** @type {(title: string, value: unknown) => HTMLElement | string} */
const sent = (title, value) => (value == null || JSON.stringify(value) === "{}" ? "" : el("div", {}, el("h3", {}, title), pre(value)));

/** @type {(step: Part, whole: number) => HTMLElement} */
function stepRow({ kind, at, ms, about, params }, whole) {
  const result = kind === "hook" ? about.result : null;
  const tone = !result ? "quiet" : result.error ? "s5" : "s2";
  const bar = el(`div.${tone}`, {});
  Object.assign(bar.style, { marginLeft: `${(100 * at) / whole}%`, width: `${(100 * ms) / whole}%` });
  const label = el(`code.fill${result ? "" : ".quiet"}`, {}, result ? about.hook : about);
  const summary = el("summary.line", {}, el(`span.tag.method.${tone}`, {}, kind), label, time(ms), el("div.track", {}, bar));
  const open = Boolean(result && (result.error || result.changes.length || result.log.length));
  return el("details.card", { open }, summary, ...(result ? hookDetail(about) : [pre(about), params?.length > 0 && table(params.map(parameter))]));
}

/** @param {number} number */
async function show(number) {
  shown = number;
  for (const button of list.children) button.ariaCurrent = String(button.id === `entry-${number}`);
  const { summary, ms, steps, request } = await ask(String(number));
  if (!summary || shown !== number) return;
  steps.sort((/** @type {Part} */ a, /** @type {Part} */ b) => a.at - b.at);
  detail.replaceChildren(
    el("h2.line", {}, ...headline(summary), time(ms)),
    el("p.quiet", {}, el("code", {}, summary.request_id)),
    summary.error ? pre(summary.error) : "",
    sent("Query", request.query),
    sent("Body", request.body),
    ...steps.map((/** @type {Part} */ step) => stepRow(step, ms)),
  );
}

/** @param {Part} now */
function drawState({ modules, reload_failure, streams, jobs, schedules, failed_jobs }) {
  const module = (/** @type {Part} */ { name, isolation, hooks, build }) =>
    el(
      "div.card",
      {},
      el("div.line", {}, el("code.fill", {}, name), el("span.quiet", {}, isolation), el(`span.tag.${!build ? "s2" : build === "building" ? "s4" : "s5"}`, {}, !build ? "live" : build === "building" ? build : "build failed")),
      el("code.quiet", {}, hooks.join(", ")),
      build && build !== "building" && pre(build),
    );
  state.replaceChildren(
    el("h2", {}, "Modules"),
    reload_failure ? el("div", {}, el("p.s5", {}, "The last reload failed, so an earlier version is serving."), pre(reload_failure)) : "",
    ...modules.map(module),
    el("h2", {}, "Streams"),
    el("p", {}, `${streams} open`),
el("h2", {}, "Jobs"),
    el("p", {}, Object.entries(jobs).map(([name, count]) => `${count} ${name}`).join(" · ")),
    table(schedules.map((/** @type {Part} */ job) => [el("code", {}, job.name), job.schedule, `next run ${job.next_run}`])),
...failed_jobs.map((/** @type {Part} */ job) => el("div.card", {}, el("code", {}, `${job.name} ${job.id} ${job.state}`), pre(job.errors.at(-1).error))),
  );
}

let [lastRecent, lastState] = ["", ""];

/** Redraws only what has changed, so that a selection or an open row is left alone. */
async function refresh() {
  const { recent, ...rest } = await ask("state");
  if (lastState !== (lastState = JSON.stringify(rest))) drawState(rest);
  if (lastRecent === (lastRecent = JSON.stringify(recent))) return;
  const entry = (/** @type {Part} */ { number, summary, ms }) =>
    el("button.line", { id: `entry-${number}`, ariaCurrent: String(number === shown), onclick: () => show((chosen = number)) }, ...headline(summary), time(ms));
  list.replaceChildren(...recent.map(entry));
  if (!chosen && recent.length > 0) await show(recent[0].number);
}

async function follow() {
  notice.hidden = await refresh().then(
    () => true,
    () => false,
  );
  setTimeout(follow, 500);
}
follow();
