// The form, the requests, and the controls round the score.

import { Player } from "./player.js";
import { Score, amountOf } from "./score.js";

const $ = (id) => document.getElementById(id);
const UNEDITED = { emphasis: "", pitch: 0 };
const SETTLE_MS = 250; // so that several key presses make one request

const offered = JSON.parse($("offered").textContent);
const engines = new Map(offered.engines), voices = new Map(offered.voices);

let shown = null; // the text and the choices that the score is of
let edits = {}; // by the place of each word in that text
let pending = null, timer = null;

const editOf = (word) => edits[word.places[0]] ?? UNEDITED;
const score = new Score($("words"), $("axis"), $("cell"), { editOf, change, commit, onSelect: showEditor });
const player = new Player($("audio"), (time) => {
  score.showTime(time);
  const label = time === null ? "Play" : "Pause";
  if ($("play").textContent !== label) $("play").textContent = label;
});

// Choices

function offer(select, options) {
  const before = select.value;
  select.replaceChildren(...options.map(([value, label = value]) => new Option(label, value)));
  if (options.some(([value]) => value === before)) select.value = before;
}

function offerChoices() {
  const timbres = engines.get($("engine").value).map(([name, , description]) => [name, description]);
  offer($("engine-voice"), [["", "Automatic"], ...timbres.sort((a, b) => a[1].localeCompare(b[1]))]);
  const { models } = voices.get($("voice").value) ?? voices.values().next().value ?? { models: [] };
  offer($("model"), [["", "Automatic"], ...models.map((name) => [name])]);
}

// Speaking

function speak({ play = true } = {}) {
  const text = $("text").value;
  const query = new URLSearchParams([...new FormData($("form"))].filter(([, value]) => value));
  return request({ text, query }, text === shown?.text ? edits : {}, () => play && player.play());
}

async function request(asked, askedEdits, then) {
  cancel();
  const { signal } = (pending = new AbortController());
  setBusy(true);
  try {
    const body = JSON.stringify({ text: asked.text, edits: askedEdits });
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(`page?${asked.query}`, { method: "POST", headers, body, signal });
    if (!response.ok) return fail(await response.text());
    const result = await response.json(), fresh = asked !== shown;
    [shown, edits] = [asked, askedEdits];
    show(result, fresh);
    then();
  } catch (error) {
    if (!signal.aborted) fail(`The service does not answer (${error.message}). Is ttsprosody serve running?`);
  } finally {
    if (!signal.aborted) setBusy(false);
  }
}

function cancel() {
  clearTimeout(timer);
  pending?.abort();
}

function setBusy(busy) {
  document.body.classList.toggle("busy", busy);
}

const inWords = (message) => message.trim().replace(/<request>:(\d+)(:\d+)?/, "Line $1").replace("<request>: ", "");
const note = (message) => Object.assign(document.createElement("p"), { className: "note", textContent: inWords(message) });

function fail(message) {
  $("problem").replaceChildren(note(message));
  $("problem").scrollIntoView({ block: "nearest" });
}

function show(result, fresh) {
  $("problem").replaceChildren();
  $("result").hidden = $("markup").hidden = false;
  if (fresh) $("warnings").replaceChildren(...result.warnings.map(note));
  offer($("word"), result.words.map((word, index) => [String(index), word.text]));
  score.show(result.words, { fresh });
  player.load(result);
  showDownload();
  $("ssml").replaceChildren(...result.ssml.split(/(<[^<>]+>)/).map((part, index) =>
    Object.assign(document.createElement("span"), { className: index % 2 ? "tag" : "", textContent: part })));
  $("copy").textContent = "Copy";
}

function showDownload() {
  Object.assign($("download"), { href: player.url, download: player.tune === "ours" ? "speech.wav" : "speech-engine.wav" });
}

// Editing

function change(word, changes) {
  cancel(); // an answer on its way knows nothing of this change
  const edit = { ...editOf(word), ...changes };
  edit.pitch = Math.min(Math.max(edit.pitch, $("pitch").min), $("pitch").max);
  for (const place of word.places) {
    if (edit.emphasis || edit.pitch) edits[place] = edit;
    else delete edits[place];
  }
  score.refresh();
  showEditor();
}

function commit(word) {
  cancel();
  setBusy(true);
  if (word) {
    const { emphasis, pitch } = editOf(word);
    $("status").textContent = `${word.text} ${emphasis ? `${emphasis} emphasis, ` : ""}${amountOf(pitch)}`;
  }
  timer = setTimeout(() => request(shown, edits, () => $("replay").checked && player.playSentenceOf(word)), SETTLE_MS);
}

function showEditor() {
  const word = score.words[score.selected];
  $("editor").hidden = !word;
  if (!word) return;
  const { emphasis, pitch } = editOf(word);
  [$("word").value, $("emphasis").value, $("pitch").value] = [score.selected, emphasis, pitch];
  $("pitch").setAttribute("aria-valuetext", ($("amount").textContent = amountOf(pitch)));
}

// Controls

const selected = () => score.words[score.selected];
const on = (id, event, action) => $(id).addEventListener(event, action);

on("form", "submit", (event) => {
  event.preventDefault();
  speak();
});
on("form", "change", ({ target }) => {
  if (!target.name) return;
  offerChoices();
  if ($("text").value) speak({ play: $("replay").checked });
});
on("text", "keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) $("form").requestSubmit();
});
on("play", "click", () => player.toggle());
on("tunes", "change", ({ target }) => {
  score.tune = target.value;
  if (!player.switchTo(target.value) && $("replay").checked) player.play();
  showDownload();
});
on("word", "change", () => score.select($("word").selectedIndex));
on("emphasis", "change", () => {
  change(selected(), { emphasis: $("emphasis").value });
  commit(selected());
});
on("pitch", "input", () => change(selected(), { pitch: $("pitch").valueAsNumber }));
on("pitch", "change", () => commit(selected()));
on("reset", "click", () => {
  edits = {};
  score.select(score.selected);
  $("status").textContent = "All words are as written.";
  commit();
});
on("adopt", "click", () => {
  $("text").value = $("ssml").textContent;
  $("text").focus();
  speak({ play: false });
});
on("copy", "click", async () => {
  try {
    await navigator.clipboard.writeText($("ssml").textContent);
  } catch {
    // Browsers give the clipboard only to localhost and HTTPS.
    getSelection().selectAllChildren($("ssml"));
    if (!document.execCommand("copy")) return;
  }
  $("status").textContent = $("copy").textContent = "Copied";
});

offer($("engine"), [...engines.keys()].map((name) => [name]));
offer($("voice"), [["", "Automatic"], ...[...voices].map(([name, { language }]) => [name, `${name} (${language})`])]);
offerChoices();
score.tune = player.tune;
speak({ play: false });
