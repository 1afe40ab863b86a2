// The words under their pitch curves. They wrap like text, so any length fits any screen.

const TUNES = ["engine", "ours"];
const MARGIN = 2.5, NARROWEST = 14; // semitones
const DRAG_PIXELS = 5;
const SLACK = 0.004; // seconds by which the edges of a word and a unit may differ and still be the same

export const UNEDITED = { emphasis: "", pitch: 0, speed: 1, pause: null, pronunciation: "" };

const semitones = (hertz) => 12 * Math.log2(Math.max(hertz, 20));
const signed = (number) => `${number > 0 ? "+" : "−"}${Math.abs(number)}`;
export const amountOf = (pitch, unit = "semitones") => `${pitch ? signed(pitch) : 0} ${unit}`;

export function describeEdit({ emphasis, pitch, speed, pause, pronunciation }) {
  return [
    emphasis && `${emphasis} emphasis`,
    pitch && amountOf(pitch),
    speed !== 1 && `${speed} times the speed`,
    pause !== null && `a pause of ${pause} seconds`,
    pronunciation && `said as ${pronunciation}`,
  ].filter(Boolean).join(", ");
}

function span(className, properties) {
  const element = Object.assign(document.createElement("span"), { className });
  for (const [name, value] of Object.entries(properties)) element.style.setProperty(`--${name}`, value);
  return element;
}

export class Score {
  words = [];
  selected = 0;
  #cells = [];
  #spoken = []; // the edit that each word's curves were made with
  #tune = "ours";
  #low = Infinity;
  #high = -Infinity;

  // `host` has editOf(word), change(word, edit), commit(word), onSelect() and onPick(unit index).
  constructor(list, axis, template, host) {
    Object.assign(this, { list, axis, template, host });
    new ResizeObserver(() => this.#drawAxis()).observe(list);
  }

  // The scale only grows during edits, so that a dragged word stays where it was dropped.
  show({ words, units }, { fresh }) {
    if (fresh) [this.#low, this.#high] = [Infinity, -Infinity];
    for (const pitch of words.flatMap((word) => TUNES.flatMap((tune) => word[tune].f0.map(semitones)))) {
      this.#low = Math.min(this.#low, pitch - MARGIN);
      this.#high = Math.max(this.#high, pitch + MARGIN);
    }
    const lack = Math.max(NARROWEST - (this.#high - this.#low), 0);
    if (words.length) [this.#low, this.#high] = [this.#low - lack / 2, this.#high + lack / 2];
    this.words = words;
    this.#spoken = words.map((word) => this.host.editOf(word));
    // Cells are kept, and with them the focus and a drag that has begun.
    while (this.#cells.length > words.length) this.#cells.pop().remove();
    while (this.#cells.length < words.length) this.#cells.push(this.#newCell(this.#cells.length));
    words.forEach((_, index) => this.#drawCurves(index));
    words.forEach((_, index) => this.#drawUnits(index, units));
    this.#drawAxis();
    this.select(Math.min(this.selected, words.length - 1));
  }

  set tune(tune) {
    this.list.dataset.tune = this.#tune = tune;
    this.refresh();
  }

  select(index, { focus = false } = {}) {
    this.selected = Math.max(index, 0);
    this.refresh();
    if (focus) this.#cells[this.selected].focus();
    this.host.onSelect();
  }

  refresh() {
    this.words.forEach((word, index) => {
      const cell = this.#cells[index], edit = this.host.editOf(word), { emphasis, pitch } = edit;
      const heights = word[this.#tune].f0, middle = heights[heights.length >> 1];
      cell.tabIndex = index === this.selected ? 0 : -1;
      cell.dataset.emphasis = emphasis;
      cell.setAttribute("aria-pressed", emphasis === "strong" || emphasis === "moderate");
      cell.setAttribute("aria-label", [`${word.text} ${Math.round(middle)} hertz`, describeEdit(edit)].filter(Boolean).join(", "));
      cell.classList.toggle("edited", edit.speed !== 1 || edit.pause !== null || edit.pronunciation !== "");
      cell.querySelector(".shift").textContent = pitch ? amountOf(pitch, "st") : "";
      cell.style.setProperty("--dot", this.#depth(middle));
      cell.style.setProperty("--lift", (pitch - this.#spoken[index].pitch) / (this.#high - this.#low));
    });
  }

  markUnit(number) {
    for (const bar of this.list.querySelectorAll(".unit")) bar.classList.toggle("chosen", bar.dataset.unit === String(number));
  }

  // `time` is null when nothing plays.
  showTime(time) {
    this.words.forEach((word, index) => {
      const { start, end } = word[this.#tune], heard = time !== null && start <= time && time < end;
      this.#cells[index].classList.toggle("heard", heard);
      if (heard) this.#cells[index].style.setProperty("--played", (time - start) / (end - start));
    });
  }

  #depth(hertz) {
    return (this.#high - semitones(hertz)) / (this.#high - this.#low);
  }

  #drawCurves(index) {
    const cell = this.#cells[index], word = this.words[index], next = this.words[index + 1];
    cell.querySelector(".text").textContent = word.text;
    cell.style.setProperty("--seconds", word.ours.end - word.ours.start);
    cell.style.setProperty("--pause", next ? Math.min(next.ours.start - word.ours.end, 0.5) : 0);
    for (const tune of TUNES) {
      const { f0, end } = word[tune], joined = next && next[tune].start - end < 0.001;
      const heights = joined ? [...f0.slice(0, -1), next[tune].f0[0]] : f0;
      const points = heights.map((hertz, n, all) => `${n / (all.length - 1)},${this.#depth(hertz)}`);
      cell.querySelector(`.${tune}`).setAttribute("points", points.join(" "));
    }
  }

  // A unit that covers several words has a bar in each of them.
  #drawUnits(index, units) {
    const cell = this.#cells[index], { start, end, f0 } = this.words[index].ours, bars = [], joins = [];
    const share = (time) => Math.min(Math.max((time - start) / (end - start), 0), 1);
    units.forEach((unit, number) => {
      if (unit.end < start + SLACK || unit.start > end - SLACK) return;
      const from = share(unit.start), begins = unit.start > start - SLACK;
      const bar = span("unit", { from, to: share(unit.end) });
      bar.classList.toggle("cut", begins && !unit.continues);
      bar.classList.toggle("last", unit.end < end + SLACK && !units[number + 1]?.continues);
      bar.dataset.unit = number;
      bar.title = unit.chosen.unit_class;
      bars.push(bar);
      if (!begins || !unit.join) return;
      const depth = this.#depth(f0[Math.round(from * (f0.length - 1))]);
      joins.push(span("join", { from, depth, step: Math.abs(unit.join.before) / (this.#high - this.#low) }));
    });
    cell.querySelector(".units").replaceChildren(...bars);
    cell.querySelector(".joins").replaceChildren(...joins);
  }

  #drawAxis() {
    const rows = new Set(this.#cells.map((cell) => cell.offsetTop));
    const ticks = [];
    for (const hertz of [30, 40, 60, 80, 100, 125, 150, 200, 250, 300, 400, 600, 800]) {
      const depth = this.#depth(hertz), room = ticks.length ? this.#depth(ticks.at(-1)) - depth : 1;
      if (depth > 0.06 && depth < 0.94 && room > 0.13) ticks.push(hertz);
    }
    this.axis.replaceChildren(...[...rows].flatMap((top) => ticks.map((hertz) => {
      const line = document.createElement("div");
      line.dataset.label = hertz === ticks.at(-1) ? `${hertz} Hz` : hertz;
      line.style.top = `calc(${top}px + ${this.#depth(hertz)} * var(--plot))`;
      return line;
    })));
  }

  #newCell(index) {
    const cell = this.list.appendChild(this.template.content.firstElementChild.cloneNode(true));
    const edit = () => this.host.editOf(this.words[index]);
    const change = (changes) => this.host.change(this.words[index], changes);
    const commit = (changes = {}) => {
      change(changes);
      this.host.commit(this.words[index]);
    };
    let drag = null, dragged = false;

    cell.addEventListener("pointerdown", (event) => {
      dragged = false;
      // A finger anywhere but on the dot scrolls the page.
      if (event.button || event.target.matches(".unit") || (event.pointerType === "touch" && !event.target.matches(".dot"))) return;
      drag = { y: event.clientY, pitch: edit().pitch };
      cell.setPointerCapture(event.pointerId);
    });
    cell.addEventListener("pointermove", (event) => {
      if (!drag || !(dragged ||= Math.abs(drag.y - event.clientY) > DRAG_PIXELS)) return;
      const moved = (drag.y - event.clientY) / cell.querySelector(".plot").clientHeight;
      this.select(index);
      change({ pitch: drag.pitch + Math.round(2 * moved * (this.#high - this.#low)) / 2 });
    });
    for (const ending of ["pointerup", "pointercancel"]) {
      cell.addEventListener(ending, () => {
        if (drag && dragged) commit();
        drag = null;
      });
    }
    cell.addEventListener("click", (event) => {
      if (dragged && event.detail) return; // the end of a drag; a key's click has no detail
      if (event.target.matches(".unit")) return this.host.onPick(Number(event.target.dataset.unit));
      if (index !== this.selected) return this.select(index);
      commit({ emphasis: cell.getAttribute("aria-pressed") === "true" ? "" : "strong" });
    });
    cell.addEventListener("keydown", (event) => {
      const last = this.words.length - 1;
      const go = (to) => this.select(Math.min(to, last), { focus: true });
      const action = {
        ArrowLeft: () => go(index - 1),
        ArrowRight: () => go(index + 1),
        Home: () => go(0),
        End: () => go(last),
        ArrowUp: () => commit({ pitch: edit().pitch + 1 }),
        ArrowDown: () => commit({ pitch: edit().pitch - 1 }),
        Delete: () => commit(UNEDITED),
        Backspace: () => commit(UNEDITED),
      }[event.key];
      if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      action();
    });
    return cell;
  }
}
