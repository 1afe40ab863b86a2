// The form, the requests, and the controls round the score.

import { readText, saveFile } from "./files.js";
import { Player } from "./player.js";
import { Score, UNEDITED, amountOf, describeEdit } from "./score.js";
import { UnitPanel } from "./units.js";

const $ = (id) => document.getElementById(id);
const SETTLE_MS = 250; // so that several key presses make one request
const SUBCOSTS = ["slope", "threshold", "difference"];
const CHOICES = ["engine", "voice", "engine-voice", "model"]; // the first two decide what the others offer
const TICKS = ["replay", "joins", ...SUBCOSTS, "partial"];
const MODELS = {
  "": "Automatic: the best model for the language, or the engine's own tune where that is safer.",
  boosted: "boosted: trees and small networks predict the pitch. It is the closest to the speaker.",
  "accent-groups": "accent-groups: joins recorded contours, one for each accent, and smooths the joins.",
  chatr: "chatr: joins the pitch of recorded phones, chosen to follow a target contour.",
  dictionaries: "dictionaries: looks up a smooth curve for each stress group by its linguistic class.",
  tilt: "tilt: predicts a rise and a fall for each accent, with straight lines between.",
  stochastic: "stochastic: goes from the syntax to a shape for each word, and from shapes to curves.",
  line: "line: one falling line for each sentence, as a baseline.",
};

const offered = JSON.parse($("offered").textContent);
const engines = new Map(offered.engines), voices = new Map(offered.voices);

let shown = null; // the text, its file's name and the query that the score is of
let result = null; // the service's answer to that
let edits = {}; // by the place of each word in that text
let file = ""; // the name of the file that the text box was filled from
let seed = 0; // 0 is the model's best reading
let wantedTune = "ours";
let pending = null, timer = null;

const editOf = (word) => edits[word.places[0]] ?? UNEDITED;
const score = new Score($("words"), $("axis"), $("cell"), { editOf, change, commit, onSelect: showEditor, onPick });
const panel = new UnitPanel($("unit"), $("account"), $("costs"), (number) => score.markUnit(number));
const player = new Player($("audio"), (time) => {
  score.showTime(time);
  const label = time === null ? "Play" : "Pause";
  if ($("play").textContent !== label) $("play").textContent = label;
});

function onPick(number) {
  panel.pick(number);
  $("costs").scrollIntoView({ block: "nearest" });
}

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
  const model = $("model").value;
  $("about").textContent = MODELS[model] ?? `${model}: a model from another package.`;
  $("subcosts").hidden = model !== "chatr";
  $("partial").disabled = !SUBCOSTS.some((id) => $(id).checked);
  $("another").disabled = model === "line";
  $("first").hidden = !seed;
}

function currentQuery() {
  const query = new URLSearchParams([...new FormData($("form"))].filter(([, value]) => value));
  const model = $("model").value, subcosts = [...SUBCOSTS, "partial"].filter((id) => $(id).checked);
  if (seed) query.set("seed", seed);
  if (["accent-groups", "chatr"].includes(model) && !$("joins").checked) query.set("joins", "off");
  if (model === "chatr") query.set("subcosts", $("partial").disabled ? "none" : subcosts.join());
  return query.toString();
}

// What a reload keeps

function remember(changes) {
  try {
    sessionStorage.page = JSON.stringify({ ...recall(), ...changes });
  } catch {
    // A browser may refuse to store anything, and the page works without.
  }
}

function recall() {
  try {
    return JSON.parse(sessionStorage.page);
  } catch {
    return {};
  }
}

function rememberResult() {
  const choices = Object.fromEntries(CHOICES.map((id) => [id, $(id).value]));
  remember({ spoken: shown, edits, choices, seed, ticks: TICKS.filter((id) => $(id).checked) });
}

function restore() {
  const kept = recall();
  [$("text").value, file, seed] = [kept.draft ?? $("text").value, kept.file ?? "", kept.seed ?? 0];
  if (kept.ticks) for (const id of TICKS) $(id).checked = kept.ticks.includes(id);
  for (const id of CHOICES) {
    if ([...$(id).options].some((option) => option.value === kept.choices?.[id])) $(id).value = kept.choices[id];
    offerChoices();
  }
  const spoken = kept.spoken ?? { text: $("text").value, file };
  if (spoken.text) request({ ...spoken, query: currentQuery() }, kept.edits ?? {}, { fresh: true });
}

// Speaking

function setText(text, name) {
  [$("text").value, file] = [text, name];
  remember({ draft: text, file });
}

function speak(then) {
  const asked = { text: $("text").value, file, query: currentQuery() };
  remember({ draft: asked.text, file });
  const same = asked.text === shown?.text && file === shown.file;
  request(asked, same ? edits : {}, { fresh: true, then });
}

// Says the same words after a switch or the reading has changed.
function speakAgain({ playOn }) {
  offerChoices();
  const then = () => !player.playing && $("replay").checked && player.play();
  request({ ...shown, query: currentQuery() }, edits, { playOn, then });
}

const postJson = (address, fields, signal) =>
  fetch(address, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(fields), signal });

async function request(asked, askedEdits, { fresh = false, playOn = false, then = () => {} }) {
  cancel();
  const { signal } = (pending = new AbortController());
  setBusy(true);
  try {
    const response = await postJson(`page?${asked.query}`, { text: asked.text, file: asked.file, edits: askedEdits }, signal);
    if (response.status === 401) return location.reload(); // a service that has restarted asks for its key again
    if (!response.ok) return fail(await response.text());
    [result, shown, edits] = [await response.json(), asked, askedEdits];
    rememberResult();
    show({ fresh, playOn });
    then();
  } catch (error) {
    if (!signal.aborted) noAnswer(error);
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

function noAnswer(error) {
  fail(`The service does not answer (${error.message}). Is ttsprosody serve running?`);
}

function show({ fresh, playOn }) {
  $("problem").replaceChildren();
  $("result").hidden = $("markup").hidden = false;
  $("selection").hidden = !result.units.length;
  const warnings = result.warnings.map(note);
  // A screen reader would read the same warnings out after every edit.
  if (warnings.map((p) => p.textContent).join("") !== $("warnings").textContent) $("warnings").replaceChildren(...warnings);
  offer($("word"), result.words.map((word, index) => [String(index), word.text]));
  score.show(result, { fresh });
  panel.show(result.units, { fresh });
  showTune();
  player.load(result, { playOn });
  $("ssml").replaceChildren(...result.ssml.split(/(<[^<>]+>)/).map((part, index) =>
    Object.assign(document.createElement("span"), { className: index % 2 ? "tag" : "", textContent: part })));
  $("copy").textContent = "Copy";
}

// Where the engine's tune is kept, there is no other to choose.
function showTune() {
  const tune = result.kept ? "engine" : wantedTune;
  $("kept").hidden = !result.kept;
  $("tunes").querySelector(".ours input").disabled = result.kept;
  $("tunes").querySelector(`.${tune} input`).checked = true;
  score.tune = player.tune = tune;
}

// Downloads

const fileName = (suffix) => `${shown.file.replace(/\.\w*$/, "") || "speech"}${player.tune === "ours" ? "" : "-engine"}${suffix}`;

async function downloadMp3() {
  const query = new URLSearchParams(shown.query), name = fileName(".mp3");
  if (player.tune === "engine") {
    query.set("model", "engine");
    query.delete("subcosts");
  }
  query.set("skip", ""); // as on the page, whatever the service's defaults are
  if (result.source === result.ssml) query.set("markup", "ssml");
  $("mp3").disabled = true;
  try {
    const response = await postJson(`v1/audio/speech?${query}`, { input: result.source });
    if (response.ok) saveFile(await response.blob(), name);
    else fail((await response.json()).error.message);
  } catch (error) {
    noAnswer(error);
  } finally {
    $("mp3").disabled = false;
  }
}

// Editing

function change(word, changes) {
  cancel(); // an answer on its way knows nothing of this change
  const edit = { ...editOf(word), ...changes };
  edit.pitch = Math.min(Math.max(edit.pitch, $("pitch").min), $("pitch").max);
  // Neighbours with equal edits share their markup, but each must keep its own pause and pronunciation.
  edit.run = edit.pronunciation || edit.pause !== null ? word.places[0] : 0;
  for (const place of word.places) {
    if (describeEdit(edit)) edits[place] = edit;
    else delete edits[place];
  }
  score.refresh();
  showEditor();
}

function commit(word) {
  cancel();
  setBusy(true);
  if (word) $("status").textContent = `${word.text} ${describeEdit(editOf(word)) || "as written"}`;
  const then = () => $("replay").checked && player.playSentenceOf(word);
  timer = setTimeout(() => request({ ...shown, query: currentQuery() }, edits, { then }), SETTLE_MS);
}

function showEditor() {
  const word = score.words[score.selected];
  $("editor").hidden = !word;
  if (!word) return;
  const { emphasis, pitch, speed, pause, pronunciation } = editOf(word);
  [$("speed").value, $("pause").value] = [speed, pause ?? ""];
  if (document.activeElement !== $("pronunciation")) $("pronunciation").value = pronunciation; // or an answer would undo typing
  [$("word").value, $("emphasis").value, $("pitch").value] = [score.selected, emphasis, pitch];
  $("pitch").setAttribute("aria-valuetext", ($("amount").textContent = amountOf(pitch)));
}

// Controls

const selected = () => score.words[score.selected];
const on = (id, event, action) => $(id).addEventListener(event, action);

on("form", "submit", (event) => {
  event.preventDefault();
  speak(() => {
    $("words").firstElementChild?.scrollIntoView({ block: "nearest" });
    player.play();
  });
});
on("form", "change", ({ target }) => {
  if (!target.name) return;
  offerChoices();
  if ($("text").value) speak(() => $("replay").checked && player.play());
});
on("text", "keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) $("form").requestSubmit();
});
on("text", "input", () => {
  if (!$("text").value) file = "";
  remember({ draft: $("text").value, file });
});
on("open", "click", () => $("file").click());
on("file", "change", async () => {
  const [opened] = $("file").files;
  if (!opened) return;
  try {
    setText(await readText(opened), opened.name);
    speak();
  } catch (error) {
    fail(error.message);
  }
  $("file").value = ""; // so that the same file can be opened again
});
on("another", "click", () => {
  seed += 1;
  speakAgain({ playOn: false });
});
on("first", "click", () => {
  seed = 0;
  $("another").focus();
  speakAgain({ playOn: false });
});
on("switches", "change", () => speakAgain({ playOn: true }));
on("replay", "change", rememberResult);
on("wav", "click", () => saveFile(player.sound, fileName(".wav")));
on("mp3", "click", downloadMp3);
for (const kind of ["srt", "vtt"]) {
  on(kind, "click", () => saveFile(new Blob([result.captions[player.tune][`.${kind}`]]), fileName(`.${kind}`)));
}
on("play", "click", () => player.toggle());
on("tunes", "change", ({ target }) => {
  score.tune = wantedTune = target.value;
  if (!player.switchTo(target.value) && $("replay").checked) player.play();
});
on("word", "change", () => score.select($("word").selectedIndex));
const readers = { emphasis: String, speed: Number, pause: (value) => (value ? Number(value) : null), pronunciation: (value) => value.trim() };
for (const [id, read] of Object.entries(readers)) {
  on(id, "change", () => {
    change(selected(), { [id]: read($(id).value) });
    commit(selected());
  });
}
on("pitch", "input", () => change(selected(), { pitch: $("pitch").valueAsNumber }));
on("pitch", "change", () => commit(selected()));
on("reset", "click", () => {
  edits = {};
  score.select(score.selected);
  $("status").textContent = "All words are as written.";
  commit();
});
on("adopt", "click", () => {
  setText($("ssml").textContent, "");
  $("text").focus();
  speak();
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
$("choices").open = !matchMedia("(max-width: 44rem)").matches; // a phone needs the room for the words
restore();
