// The buttons that save, load and delete the answers to all chapters.
import * as store from "./store.js";

const count = n => `${n} answer${n === 1 ? "" : "s"}`;

// Unlike file.text(), this also reads UTF-16, as Notepad may save it.
const textOf = file => new Promise((resolve, reject) => {
  const reader = new FileReader();
  reader.onload = () => resolve(reader.result);
  reader.onerror = () => reject(new Error("it could not be read"));
  reader.readAsText(file);
});

function save() {
  const saved = store.all().length;
  if (!saved) return "There are no answers to save yet.";
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([store.toFile()], {type: "application/json"}));
  link.download = "mbio-answers.json";
  link.click();
  return `Saved ${count(saved)} as ${link.download}, among your downloads.`;
}

async function load(file) {
  let answers;
  try {
    if (file.size > store.MAX_FILE_BYTES) throw new Error("it is too large for a file of answers");
    answers = store.fromFile(await textOf(file));
  } catch (error) {
    return `${file.name} was not loaded: ${error.message}. Your answers are unchanged.`;
  }
  const mine = answer => store.get(answer.exercise, answer.part);
  const differing = answers.filter(answer => mine(answer) && mine(answer).text !== answer.text);
  const exercises = [...new Set(differing.map(answer => answer.exercise))].join(", ");
  const replace = !differing.length || confirm(`The file differs from ${count(differing.length)} `
    + `here, in ${exercises}. OK takes those of the file, and Cancel keeps yours.`);
  const taken = answers.filter(answer => replace || !differing.includes(answer));
  for (const answer of taken) {
    const known = mine(answer)?.text === answer.text ? mine(answer).verdict : null;
    store.put({...answer, verdict: known ?? answer.verdict});
  }
  return `Loaded ${count(taken.length)}${replace ? "" : `, and kept ${differing.length} of yours`}.`;
}

function deleteAll() {
  const stored = store.all().length;
  if (!stored) return "There are no answers to delete.";
  if (!confirm(`Delete ${count(stored)}, of all chapters, from this browser?`)) return "";
  store.clear();
  return `Deleted ${count(stored)}.`;
}

export function connectFiles(toolbar, refresh) {
  const fields = toolbar.querySelector("fieldset"), chooser = toolbar.querySelector("input");
  const say = message => {
    toolbar.querySelector("[role=status]").textContent = message;
    refresh();
  };
  fields.elements.save.onclick = () => say(save());
  fields.elements.load.onclick = () => chooser.click();
  fields.elements.delete.onclick = () => say(deleteAll());
  chooser.onchange = async () => {
    if (chooser.files.length) say(await load(chooser.files[0]));
    // Otherwise choosing the same file again would do nothing.
    chooser.value = "";
  };
  fields.disabled = false;
}
