// Says why the picked unit was selected: its class, its join, and its costs beside those of the runners-up.

const HELP = "Each bar under the curve comes from one recording. A red mark is a join, as tall as its step before correction. Click a bar for its costs.";

const signed = (number) => `${["−", "", "+"][Math.sign(number) + 1]}${Math.abs(number).toFixed(2)}`;
const total = (costs) => Object.values(costs).reduce((sum, cost) => sum + cost, 0);

function row(tag, texts) {
  const element = document.createElement("tr");
  element.append(...texts.map((textContent) => Object.assign(document.createElement(tag), { textContent })));
  return element;
}

function account({ wanted_class, chosen, candidates, continues, join }) {
  const source = chosen.backoff ? `It backs off from ${wanted_class} to ${chosen.unit_class}.` : "";
  const start = join
    ? `Its join steps ${signed(join.before)} semitones as selected, and ${signed(join.after)} as spoken.`
    : continues ? "It continues the recording before it, so it has no join." : "It has no join before it.";
  return `Chosen among ${candidates} candidates. ${source} ${start}`;
}

export class UnitPanel {
  #units = [];

  // `onPick` is given the picked unit's number, or -1.
  constructor(select, text, costs, onPick) {
    Object.assign(this, { select, text, costs, onPick });
    select.addEventListener("change", () => this.pick(select.selectedIndex - 1));
  }

  // The same unit stays picked while a switch changes, so that its costs can be compared.
  show(units, { fresh }) {
    const picked = !fresh && units.length === this.#units.length ? this.select.selectedIndex - 1 : -1;
    this.#units = units;
    const options = units.map((unit, number) => new Option(`${unit.text} · ${unit.wanted_class}`, number));
    this.select.replaceChildren(new Option("Pick a unit", ""), ...options);
    this.pick(picked);
  }

  pick(number) {
    const unit = this.#units[number];
    this.select.selectedIndex = number + 1;
    this.text.textContent = unit ? account(unit) : HELP;
    this.costs.hidden = !unit;
    this.onPick(number);
    if (!unit) return;
    const candidates = [unit.chosen, ...unit.runners_up];
    const names = Object.keys(unit.chosen.costs).filter((name) => candidates.some(({ costs }) => costs[name]));
    this.costs.querySelector("tbody").replaceChildren(
      row("th", ["recording", "class", ...names.map((name) => name.replace("_", " ")), "total", "margin"]),
      ...candidates.map(({ recording, source_start, unit_class, costs, margin }, rank) => row("td", [
        recording === null ? "not stored" : `${recording}, ${source_start.toFixed(2)} s`,
        unit_class,
        ...names.map((name) => costs[name].toFixed(2)),
        total(costs).toFixed(2),
        rank ? signed(margin) : "chosen",
      ])),
    );
  }
}
