// The server holds the listener's place. This page shows it, and sends each vote until it is acknowledged.
"use strict";

const RETRY_MS = 2000;
const one = (selector, root = document) => root.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

let state = JSON.parse(document.body.dataset.state);
let screen = null;
let clips = [];
let busy = false;

/** Ask until the server answers. Sending twice is safe, since it stores a vote once. */
async function ask(path, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  for (;;) {
    try {
      const response = await fetch(path, body && post);
      if (response.status < 500) {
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
    one("#problem").textContent = "The server is not answering. Your earlier answers are saved. Trying again…";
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
      if (document.activeElement === button) clips.find((clip) => !clip.heard)?.button.focus();
    };
    button.onclick = () => this.toggle();
  }

  async load() {
    this.audio.src = URL.createObjectURL(await ask(`audio/${state.position}/${this.button.dataset.side}`));
    this.loaded = true;
    refresh();
  }

  toggle() {
    const wasPlaying = !this.audio.paused;
    clips.forEach((clip) => clip.audio.pause());
    if (wasPlaying) return;
    this.audio.currentTime = 0;
    this.audio.play().catch((error) => {
      if (error.name !== "AbortError") one("#problem").textContent = "The sound did not play. Please try again.";
    });
  }

  draw(mayPlay) {
    const playing = !this.audio.paused;
    const idle = this.heard ? "✓ Heard" : mayPlay ? "Play" : "After A";
    this.button.disabled = !this.loaded || !mayPlay;
    this.button.classList.toggle("playing", playing);
    one(".status", this.button).textContent = !this.loaded ? "Loading" : playing ? "Playing" : idle;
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
  one(".next", screen).disabled = busy || !heard || answers().includes(undefined);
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

function showNext() {
  one("#code").textContent = state.code;
  one("#trial h1").textContent = `Trial ${state.position + 1} of ${state.total}`;
  Object.assign(one("progress"), { max: state.total, value: state.position });
  show(state.code ? "done" : "trial");
}

function resume() {
  if (!state) show("consent");
  else if (state.position === 0) show("volume");
  else showNext();
}

const submitted = {
  async consent() {
    if (!navigator.cookieEnabled) {
      one("#problem").textContent = "Please allow cookies for this page. One keeps your place in the test.";
      return;
    }
    // A browser that a program drives says so, and its votes are marked as simulated.
    await send("listeners", { consent: true, simulated: navigator.webdriver === true });
    resume();
  },
  volume: showNext,
  async trial() {
    await send("votes", { position: state.position, answers: answers().map(Number) });
    showNext();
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
one("#done .next").hidden = !["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
resume();
