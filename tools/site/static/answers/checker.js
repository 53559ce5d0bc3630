// The page's end of the worker: it starts on first use, and afresh after any failure.

// Python gives up by itself after 20 s. This limit is for what it cannot interrupt.
const SECONDS_TO_CHECK = 40, SECONDS_WITHOUT_PROGRESS = 120;

export class Checker {
  #worker = null;
  #ready = null;
  #queue = Promise.resolve();

  // `report` gets {loaded, total} in bytes while loading, and null when that has ended.
  constructor(report) {
    this.report = report;
  }

  start() {
    return this.#ready ??= this.#load().finally(() => this.report(null));
  }

  // One answer at a time, so that each has its own time limit.
  check(exercise, part, text) {
    const turn = this.#queue.then(async () => {
      await this.start();
      this.#worker.postMessage({exercise, part, text});
      try {
        return (await this.#reply(SECONDS_TO_CHECK)).verdict;
      } catch {
        const pointer = "the check gave up on this answer. Try a simpler form.";
        return {outcome: "not read", pointer, read: []};
      }
    });
    this.#queue = turn.catch(() => {});
    return turn;
  }

  async #load() {
    this.report({loaded: 0, total: null});
    this.#worker = new Worker(new URL("worker.js", import.meta.url), {type: "module"});
    await this.#reply(SECONDS_WITHOUT_PROGRESS);
  }

  #reply(seconds) {
    const worker = this.#worker;
    let timer;
    return new Promise((resolve, reject) => {
      const wait = () => {
        clearTimeout(timer);
        timer = setTimeout(() => reject(new Error("it took too long")), 1000 * seconds);
      };
      worker.onerror = event => reject(new Error(event.message ?? "its script did not arrive"));
      worker.onmessage = ({data}) => {
        if ("error" in data) return reject(new Error(data.error));
        if (!("loaded" in data)) return resolve(data);
        wait();
        this.report(data);
      };
      wait();
    }).catch(error => {
      worker.onmessage = null;
      worker.terminate();
      this.#ready = null;
      throw error;
    }).finally(() => clearTimeout(timer));
  }
}
