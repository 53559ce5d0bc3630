// The answer boxes of a page of exercises.
import {Checker} from "./checker.js";
import {connectFiles} from "./files.js";
import * as store from "./store.js";
import {showVerdict} from "./verdict.js";

const NOT_KEPT = " This browser does not keep your answers: save them to a file before you leave.";
let active = null;
const checker = new Checker(progress => active?.showProgress(progress));

class Part {
  constructor(exercise, element) {
    this.exercise = exercise;
    this.name = element.dataset.part;
    this.input = element.querySelector("textarea");
    this.place = element.querySelector(".answer-verdict");
    this.verdict = null;
  }

  show(verdict) {
    if (JSON.stringify(verdict) !== JSON.stringify(this.verdict)) showVerdict(this.place, verdict);
    this.verdict = verdict;
    this.input.style.height = "auto";
    this.input.style.height = `${this.input.scrollHeight + 2}px`;
  }

  restore() {
    const {text = "", verdict = null} = store.get(this.exercise, this.name) ?? {};
    if (this.input.value !== text) this.input.value = text;
    this.show(verdict);
  }

  keep(verdict) {
    store.put({exercise: this.exercise, part: this.name, text: this.input.value, verdict});
    this.show(verdict);
  }

  async check() {
    const text = this.input.value;
    const verdict = await checker.check(this.exercise, this.name, text);
    // The reader may have gone on typing.
    if (this.input.value === text) this.keep(verdict);
  }
}

class Box {
  #checks = 0;

  constructor(form) {
    this.form = form;
    this.status = form.querySelector("[role=status]");
    this.progress = form.querySelector("progress");
    this.parts = [...form.querySelectorAll(".answer-part")]
      .map(element => new Part(form.dataset.exercise, element));
    form.addEventListener("submit", event => {
      event.preventDefault();
      this.check();
    });
    for (const part of this.parts) {
      part.input.addEventListener("input", () => this.edit(part));
      part.input.addEventListener("keydown", event => {
        if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
        event.preventDefault();
        this.check();
      });
    }
    form.querySelector("fieldset").disabled = false;
  }

  restore() {
    this.parts.forEach(part => part.restore());
    this.summarise();
  }

  edit(part) {
    part.keep(null);
    const isFirstUse = !active;
    this.activate();
    // Loading goes on while the reader types. If it fails, checking tries again and says why.
    if (isFirstUse) checker.start().catch(() => {});
    this.summarise();
  }

  activate() {
    if (active !== this) active?.showProgress(null);
    active = this;
  }

  async check() {
    const answered = this.parts.filter(part => part.input.value.trim());
    if (!answered.length) return this.say("Type an answer first. One part is enough.");
    this.activate();
    this.#checks++;
    this.summarise();
    let problem = null;
    try {
      for (const part of answered) await part.check();
    } catch (error) {
      problem = `The checker could not start: ${error.message}. Press Check to try again.`;
    }
    this.#checks--;
    this.summarise(problem);
  }

  showProgress(progress) {
    this.progress.hidden = !progress;
    if (!progress) return this.summarise();
    const {loaded, total} = progress, isComplete = loaded === total;
    if (total && !isComplete) this.progress.value = loaded / total;
    else this.progress.removeAttribute("value");
    this.say(isComplete ? "Starting the checker…" : "Loading the checker…");
  }

  summarise(problem = null) {
    this.form.ariaBusy = this.#checks > 0;
    if (!this.progress.hidden) return;
    const right = this.parts.filter(part => part.verdict?.outcome === "right").length;
    if (problem) this.say(problem);
    else if (this.#checks) this.say("Checking…");
    else if (right === this.parts.length) this.say("All correct.");
    else if (this.parts.some(part => part.verdict)) this.say(`${right} of ${this.parts.length} right so far.`);
    else this.say("");
  }

  say(message) {
    const text = message + (store.isAllKept() ? "" : NOT_KEPT);
    // A screen reader would repeat it.
    if (this.status.textContent !== text) this.status.textContent = text;
  }
}

const boxes = [...document.querySelectorAll(".answer-box")].map(form => new Box(form));
const restore = () => boxes.forEach(box => box.restore());
connectFiles(document.querySelector(".answer-files"), restore);
restore();
// Another tab may change the answers, the Back button brings back old ones, and lines wrap anew.
for (const event of ["storage", "pageshow", "resize"]) addEventListener(event, restore);
