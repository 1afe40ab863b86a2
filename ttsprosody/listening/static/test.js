// The server holds the listener's place. This page shows it, and sends each vote until it is acknowledged.
"use strict";

const RETRY_MS = 2000;
const one = (selector, root = document) => root.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

const words = JSON.parse(document.body.dataset.words);
const usesCookie = "cookie" in document.body.dataset;
let state = JSON.parse(document.body.dataset.state);
let screen = null;
let clips = [];
let busy = false;

/** Ask until the server answers. Sending twice is safe, since it stores a vote once. */
async function ask(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  for (;;) {
    try {
      // The query holds the listener's id, if the study has ids.
      const response = await fetch(path + location.search, body && post);
      // A proxy, a tunnel or a hotel's network may answer in the server's place, with a page of its own.
      const ours = /^(application\/json|audio\/)/.test(response.headers.get("Content-Type"));
      if (ours && response.status < 500) {
        const content = await response.blob();
        one("#problem").textContent = "";
        if (response.ok || response.status === 409) return content;
        // Another tab has moved on, or the cookie is gone. A new page shows where things stand.
        location.reload();
        return new Promise(() => {});
      }
    } catch {
      // The connection failed, which is handled below like a server's fault.
    }
    one("#problem").textContent = words.no_server;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

async function send(path, body) {
  busy = true;
  refresh();
  state = JSON.parse(await (await ask(path, body)).text());
  busy = false;
}

class Clip {
  constructor(button) {
    Object.assign(this, { button, audio: new Audio(), loaded: false, heard: false });
    this.audio.onplay = this.audio.onpause = this.audio.ontimeupdate = refresh;
    this.audio.onended = () => {
      this.heard = true;
      refresh();
      const next = clips.find((clip) => !clip.heard);
      if (document.activeElement === button) next?.button.focus();
      if ("bFollowsA" in screen.dataset) next?.follow();
    };
    button.onclick = () => this.toggle();
  }

  async load() {
    const path =
      screen.id === "headphones"
        ? `headphones/${state.headphones}`
        : `audio/${state.position}/${this.button.dataset.side}`;
    this.audio.src = URL.createObjectURL(await ask(path));
    this.loaded = true;
    refresh();
    if (this.due && clips.includes(this) && clips[0].audio.paused) this.follow();
  }

  /** Play with no click, now or once loaded. A browser that forbids that leaves the button to do it. */
  follow() {
    this.due = true;
    if (this.loaded) this.audio.play().catch(() => {});
  }

  toggle() {
    const wasPlaying = !this.audio.paused;
    clips.forEach((clip) => clip.audio.pause());
    if (wasPlaying) return;
    this.audio.currentTime = 0;
    this.audio.play().catch((error) => {
      if (error.name !== "AbortError") one("#problem").textContent = words.no_sound;
    });
  }

  draw(mayPlay) {
    const playing = !this.audio.paused;
    const idle = this.heard ? words.heard : mayPlay ? words.play : words.after_a;
    this.button.disabled = !this.loaded || !mayPlay;
    this.button.classList.toggle("playing", playing);
    one(".status", this.button).textContent = !this.loaded ? words.loading : playing ? words.playing : idle;
    one(".played", this.button).style.width = playing ? `${(100 * this.audio.currentTime) / this.audio.duration}%` : 0;
  }

  release() {
    this.audio.pause();
    URL.revokeObjectURL(this.audio.src);
  }
}

function answers() {
  return all("fieldset", screen).map((question) => one("input:checked", question)?.value);
}

function refresh() {
  // A is heard first, so that the recorded sides are also the order of hearing.
  clips.forEach((clip, index) => clip.draw(index === 0 || clips[0].heard));
  const heard = clips.every((clip) => clip.heard);
  all("fieldset", screen).forEach((question) => (question.disabled = !heard || busy));
  all(".next", screen).forEach((next) => (next.disabled = busy || !heard || answers().includes(undefined)));
}

function show(name) {
  clips.forEach((clip) => clip.release());
  screen = one(`#${name}`);
  all("form").forEach((form) => (form.hidden = form !== screen));
  screen.reset();
  clips = all(".player", screen).map((button) => new Clip(button));
  clips.forEach((clip) => clip.load());
  refresh();
  one("h1", screen).focus();
  scrollTo(0, 0);
}

function count(heading, wording, number, total) {
  one(heading).textContent = wording.replaceAll("{number}", number).replaceAll("{total}", total);
}

function showHeadphones() {
  const trials = Number(one("#headphones").dataset.trials);
  count("#headphones h1", words.headphones, (state.headphones % trials) + 1, trials);
  one("#headphones .notice").hidden = state.headphones !== trials;
  show("headphones");
}

function showTrial() {
  const { position, practice, total } = state;
  if (position < practice) count("#trial h1", words.practice, position + 1, practice);
  else count("#trial h1", words.trial, position - practice + 1, total - practice);
  one("#trial").classList.toggle("practice", position < practice);
  Object.assign(one("progress"), { max: total, value: position });
  show("trial");
}

function showEnd() {
  one("#code").textContent = state.code;
  one("#refused p").textContent = words[state.stage];
  all(".back").forEach((link) => Object.assign(link, { href: state.url ?? "", hidden: !state.url }));
  show(state.stage === "done" ? "done" : "refused");
}

/** The screen that the server says is due. */
function showStage() {
  if (state.stage === "consent") show("consent");
  else if (state.stage === "headphones") showHeadphones();
  else if (state.stage !== "trial") showEnd();
  else if (state.position === 0 && one("#instructions")) show("instructions");
  else showTrial();
}

function resume() {
  const beginning = ["headphones", "trial"].includes(state.stage) && state.position === 0;
  if (beginning) show("volume");
  else showStage();
}

async function join() {
  const about = Object.fromEntries(all("[data-name]").map((field) => [field.dataset.name, field.value]));
  // A browser that a program drives says so, and its votes are marked as simulated.
  await send("listeners", { consent: true, simulated: navigator.webdriver === true, about });
  resume();
}

const submitted = {
  consent() {
    if (usesCookie && !navigator.cookieEnabled) one("#problem").textContent = words.no_cookies;
    else if (one("#about")) show("about");
    else join();
  },
  about: join,
  volume: showStage,
  async headphones() {
    await send("headphones", { position: state.headphones, answer: Number(answers()[0]) });
    showStage();
  },
  instructions: showTrial,
  async trial() {
    await send("votes", { position: state.position, answers: answers().map(Number) });
    showStage();
    if (state.stage === "done" && state.url) location.assign(state.url);
  },
  done: () => show("consent"),
};

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!one(".next", screen).disabled) submitted[screen.id]();
});
document.addEventListener("change", refresh);
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  clips.find((clip) => clip.button.dataset.side === event.key.toLowerCase())?.button.click();
  if (/^[1-9]$/.test(event.key)) {
    // A digit answers the first open question, or changes the answer that has the focus.
    const questions = all("fieldset:enabled", screen);
    const question =
      questions.find((q) => !one("input:checked", q)) ?? event.target.closest("fieldset") ?? questions.at(-1);
    const input = question && all("input", question)[event.key - 1];
    input?.focus();
    input?.click();
  } else if (event.key === "Enter" && clips.length && !event.target.matches("button")) {
    event.preventDefault();
    one(".next", screen).click();
  }
});

// Listeners take turns only at the experimenter's own machine.
one("#done .next").hidden = !usesCookie || !["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
resume();
