// Keeps answers in the browser and in files. docs/website.md describes the format.
//
// Each answer has a key of its own, which holds the format's number. So two tabs never overwrite
// each other's work, one damaged entry costs no other, and a later format leaves this one alone.
const KIND = "mbio answers", FORMAT = 1, PREFIX = `mbio-answer/${FORMAT}/`;
export const MAX_FILE_BYTES = 5e6;

const isText = value => typeof value === "string";
const isFormula = pair => Array.isArray(pair) && pair.length === 2 && pair.every(isText);
const isVerdict = verdict => isText(verdict.outcome) && isText(verdict.pointer)
  && Array.isArray(verdict.read) && verdict.read.every(isFormula);
const isAnswer = answer => [answer?.exercise, answer?.part, answer?.text].every(isText)
  && (answer.verdict == null || isVerdict(answer.verdict));
const keyOf = (exercise, part) => PREFIX + JSON.stringify([exercise, part]);

// What the browser refused to keep. It lasts as long as the page, and can still go into a file.
const unsaved = new Map();

function read(key) {
  if (unsaved.has(key)) return unsaved.get(key);
  try {
    const answer = JSON.parse(localStorage.getItem(key));
    return isAnswer(answer) ? answer : null;
  } catch {
    return null;
  }
}

function keys() {
  let stored = [];
  try { stored = Object.keys(localStorage).filter(key => key.startsWith(PREFIX)); } catch {}
  return [...new Set([...stored, ...unsaved.keys()])].sort();
}

export const get = (exercise, part) => read(keyOf(exercise, part));
export const all = () => keys().map(read).filter(Boolean);
export const isAllKept = () => unsaved.size === 0;

export function put({exercise, part, text, verdict = null}) {
  const key = keyOf(exercise, part), answer = text ? {exercise, part, text, verdict} : null;
  try {
    if (answer) localStorage.setItem(key, JSON.stringify(answer));
    else localStorage.removeItem(key);
    unsaved.delete(key);
  } catch {
    unsaved.set(key, answer);
  }
}

export function clear() {
  try { keys().forEach(key => localStorage.removeItem(key)); } catch {}
  unsaved.clear();
}

export const toFile = () => JSON.stringify({kind: KIND, format: FORMAT, answers: all()}, null, 1);

// The answers in a file, or an error that says what is wrong with it. Nothing is stored here.
export function fromFile(text) {
  let file;
  try {
    file = JSON.parse(text);
  } catch {
    throw new Error(text.includes(KIND) ? "it is damaged or cut short" : "it is no file of answers");
  }
  if (file?.kind !== KIND) throw new Error("it is no file of answers");
  if (Number.isInteger(file.format) && file.format > FORMAT) {
    throw new Error(`a newer edition of the book wrote it, in format ${file.format}`);
  }
  if (file.format !== FORMAT || !Array.isArray(file.answers)) throw new Error("it is damaged");
  const bad = file.answers.findIndex(answer => !isAnswer(answer));
  if (bad >= 0) throw new Error(`its entry ${bad + 1} is damaged`);
  return file.answers.filter(answer => answer.text);
}
