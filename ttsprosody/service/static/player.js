// Plays either tune of one result, and keeps its place among the words when the tune changes.

export class Player {
  tune = "ours";
  #sounds = {};
  #urls = {};
  #words = [];

  // `onTime` is given the time on every frame, and null when the sound stops.
  constructor(audio, onTime) {
    this.audio = audio;
    const tick = () => {
      onTime(audio.paused ? null : audio.currentTime);
      if (!audio.paused) requestAnimationFrame(tick);
    };
    for (const event of ["play", "pause", "emptied"]) audio.addEventListener(event, tick);
  }

  get sound() {
    return this.#sounds[this.tune];
  }

  get url() {
    return this.#urls[this.tune];
  }

  // With `playOn`, a sound that is playing goes on from the same time in the new one.
  load({ sounds, words }, { playOn }) {
    const { paused, currentTime } = this.audio;
    this.#words = words;
    for (const [tune, encoded] of Object.entries(sounds)) {
      const text = atob(encoded), bytes = new Uint8Array(text.length);
      for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
      URL.revokeObjectURL(this.#urls[tune]);
      this.#sounds[tune] = new Blob([bytes], { type: "audio/wav" });
      this.#urls[tune] = URL.createObjectURL(this.#sounds[tune]);
    }
    this.audio.src = this.url;
    if (playOn && !paused) this.play(currentTime);
  }

  get playing() {
    return !this.audio.paused;
  }

  // Whether it was playing, and so plays on.
  switchTo(tune) {
    const { paused, currentTime } = this.audio;
    const word = this.#words.find((word) => word[this.tune].end > currentTime);
    this.tune = tune;
    this.audio.src = this.url;
    if (!paused) this.play(word?.[tune].start ?? 0);
    return !paused;
  }

  playSentenceOf(word) {
    const before = this.#words.filter((other) => other.places[0] < (word?.places[0] ?? 0));
    this.play(before.findLast((other) => /[.?!。？！]\W*$/.test(other.text))?.[this.tune].end ?? 0);
  }

  play(from) {
    if (from !== undefined) this.audio.currentTime = from;
    this.audio.play().catch(() => {}); // a phone may insist on the Play button
  }

  toggle() {
    if (this.audio.paused) this.play();
    else this.audio.pause();
  }
}
