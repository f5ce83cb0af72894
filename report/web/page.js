// Lays out the sections, and steps through their items. A report holds its data; a served page fetches it.
/* exported fillList */
/* global drawFigures, followPointer, make, Editor */

/** How often a served page asks whether its data has changed. */
const POLL_MS = 400;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {Page | null} */
const stored = JSON.parse(byId("data").textContent ?? "null");
/** @type {Part[]} */
const parts = [];
/** The part that the keys act on. @type {Part | undefined} */
let current;
/** The server's count of changes, as last drawn. */
let drawnState = "";

/** @param {string} message @param {boolean} problem */
function say(message, problem) {
  Object.assign(byId("status"), { textContent: message, className: problem ? "problem" : "" });
}

/** @param {unknown} error */
function complain(error) {
  say(error instanceof Error ? error.message : String(error), true);
}

/** @param {string} route @param {unknown} [body] makes it a POST */
async function ask(route, body) {
  const options = body === undefined ? {} : { method: "POST", body: JSON.stringify(body) };
  const answer = await (await fetch(route + location.search, options)).json();
  if (answer.problem) throw new Error(answer.problem);
  return answer;
}

/** @param {string} route @param {unknown} body */
function change(route, body) {
  const done = async (/** @type {{said: string}} */ answer) => {
    await refresh();
    say(answer.said, false);
  };
  ask(route, body).then(done).catch(complain);
}

const undo = () => change("undo", null);

/** @param {HTMLElement} list @param {[string, string][]} pairs */
function fillList(list, pairs) {
  list.replaceChildren(...pairs.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value))));
}

/** One section of the page. */
class Part {
  /** @param {Section} section @param {number} index */
  constructor(section, index) {
    this.section = section;
    this.index = index;
    this.item = -1;
    this.whole = make("div", { className: "whole" });
    this.detail = make("div", { className: "detail" });
    this.heading = make("h3");
    this.flag = make("span", { className: "flag" });
    this.values = make("dl", { className: "values" });
    this.facts = make("dl", { className: "facts" });
    this.slider = make("input", { type: "range", min: "0", ariaLabel: section.noun });
    this.slider.onchange = () => this.choose(this.nearest((item) => item - this.slider.valueAsNumber));
    const editable = !stored && section.items.length > 0;
    this.mPerUnit = section.noun === "depth" ? (section.figures[0]?.m_per_unit ?? 1) : null;
    this.editor = editable ? new Editor((edit) => change(`edit/${index}`, edit), undo, this.mPerUnit) : null;

    const steps = [
      make("button", { name: "previous", onclick: () => this.step(-1, false) }, "← Previous"),
      make("button", { name: "next", onclick: () => this.step(1, false) }, "Next →"),
      make("button", { name: "flagged", onclick: () => this.step(1, true) }, "Next flagged (F)"),
    ];
    const element = make("section", {}, make("h2", {}, section.title), this.whole);
    if (section.items.length > 0) {
      const chooser = make("div", { className: "bar chooser" }, ...steps, this.slider, this.heading, this.flag);
      element.append(chooser, make("p", { className: "hint" }, this.hint()), this.editor?.form ?? "", this.values, this.detail);
    }
    element.append(make("details", { open: true }, make("summary", {}, "What was read, and the settings"), this.facts));
    element.onpointerenter = () => (current = this);
    byId("sections").append(element);

    const click = (/** @type {Spot} */ spot) => {
      const role = spot.panel.role;
      if (role?.does === "rows") {
        const clicked = role.items[Math.max(0, Math.min(Math.round(spot.y), role.items.length) - 1)];
        this.choose(this.nearest((item) => item - clicked));
      } else if (role && role.does !== "pick") {
        this.choose(this.nearest((item) => this.section.items[item][0] - spot.y));
      }
    };
    for (const holder of [this.whole, this.detail]) followPointer(holder, click, (spot, event) => this.editor?.claim(spot, event) ?? null);
  }

  hint() {
    const { noun, items } = this.section;
    const kept = this.available().length;
    const some = kept < items.length ? ` This file holds ${kept} of the ${items.length}; sonolith view shows any.` : "";
    const picks = this.editor && noun !== "depth" ? " Drag a pick, or hold Shift and click where it belongs. U undoes." : "";
    const wheel = this.mPerUnit ? " The wheel scrolls a zoomed log, and zooms it with Ctrl." : "";
    return `The arrow keys step from one ${noun} to the next.${some}${picks} Drag to zoom, and double-click to zoom out.${wheel}`;
  }

  /** The items that can be shown, in order. */
  available() {
    return stored ? Object.keys(this.section.views).map(Number) : this.section.items.map((_, item) => item);
  }

  /** @param {(item: number) => number} distance */
  nearest(distance) {
    return this.available().reduce((best, item) => (Math.abs(distance(item)) < Math.abs(distance(best)) ? item : best));
  }

  /** @param {number} direction @param {boolean} flagged */
  step(direction, flagged) {
    const wanted = this.available().filter((item) => !flagged || this.section.items[item][1] !== "");
    const ahead = wanted.filter((item) => (item - this.item) * direction > 0);
    const next = ahead.at(direction > 0 ? 0 : -1) ?? (flagged ? wanted.at(direction > 0 ? 0 : -1) : undefined);
    if (next !== undefined) this.choose(next);
    else if (flagged) say(`No ${this.section.noun} is flagged`, false);
  }

  /** @param {number} item */
  choose(item) {
    this.item = item;
    this.draw().catch(complain);
  }

  async draw() {
    const { section } = this;
    fillList(this.facts, section.facts);
    if (this.item < 0) this.item = this.available()[0] ?? -1;
    const { item } = this;
    await drawFigures(this.whole, section.figures, "whole", item < 0 ? null : section.items[item][0]);
    if (item < 0) return;
    /** @type {View} */
    const view = stored ? section.views[item] : await ask(`view/${this.index}/${item}`);
    if (item !== this.item) return;
    await drawFigures(this.detail, view.figures, String(item), null);
    Object.assign(this.slider, { max: String(section.items.length - 1), value: String(item) });
    [this.heading.textContent, this.flag.textContent] = [view.title, section.items[item][1]];
    fillList(this.values, view.values);
    this.editor?.show(item, view);
  }
}

/** @param {Page} page */
async function show(page) {
  document.title = byId("title").textContent = page.title;
  byId("footer").textContent = `sonolith ${page.version}`;
  for (const [index, section] of page.sections.entries()) {
    parts[index] ??= new Part(section, index);
    parts[index].section = section;
    await parts[index].draw();
  }
  current ??= parts[0];
  document.body.dataset.draws = String(Number(document.body.dataset.draws ?? 0) + 1);
}

/** Draws a served page again if its data has changed, and says whether more can come. */
async function refresh() {
  const { state, ended } = await ask("state");
  if (state !== drawnState) {
    drawnState = state;
    await show(await ask("page"));
  }
  return !ended;
}

function poll() {
  const again = (/** @type {boolean} */ more) => (more ? setTimeout(poll, POLL_MS) : say("The run has ended", false));
  refresh().then(again, (error) => (error instanceof TypeError ? say("sonolith has stopped", true) : complain(error)));
}

addEventListener("keydown", (event) => {
  if (event.target instanceof Element && event.target.matches("input[type=text], input[type=range], select")) return;
  const key = event.key.toLowerCase();
  const plain = !(event.ctrlKey || event.metaKey || event.altKey);
  if (plain && (key === "arrowleft" || key === "arrowright")) current?.step(key === "arrowleft" ? -1 : 1, false);
  else if (plain && key === "f") current?.step(event.shiftKey ? -1 : 1, true);
  else if (!stored && key === (plain ? "u" : "z")) undo();
  else return;
  event.preventDefault();
});

if (stored) show(stored).catch(complain);
else poll();
