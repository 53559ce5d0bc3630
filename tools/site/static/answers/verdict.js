// Shows a verdict. It may come from a file that someone else wrote, so it is never taken as HTML.
const MARKS = new Map([["right", "✓"], ["not yet right", "✗"], ["rounded", "≈"], ["not read", "?"]]);

// LaTeX can also make links and styles. A formula with any other command is shown as plain text.
const COMMANDS = new Set(`frac sqrt left right bigl bigr Bigl Bigr biggl biggr lvert rvert lfloor rfloor
  cdot times text operatorname mathrm mathcal bar hat tilde dot prime ell infty log exp min max sin cos tan
  arctan sinh cosh tanh alpha beta gamma delta epsilon varepsilon zeta eta theta iota kappa lambda mu nu xi
  pi rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi
  Omega`.split(/\s+/));
export const isPlainFormula = latex =>
  [...latex.matchAll(/\\([A-Za-z]+|.)/gs)].every(([, name]) => COMMANDS.has(name) || ", _".includes(name));

function element(tag, className, text) {
  return Object.assign(document.createElement(tag), {className, textContent: text});
}

export function showVerdict(place, verdict) {
  place.replaceChildren();
  place.dataset.outcome = verdict?.outcome ?? "";
  if (!verdict) return;
  const {outcome, pointer, read} = verdict, [first, ...excerpt] = pointer.split("\n");
  const sentence = `${MARKS.get(outcome) ?? "○"} ${outcome}${first ? ` – ${first}` : "."}`;
  place.append(element("p", "", sentence));
  // A caret under a mistake needs letters of one width.
  if (excerpt.length) place.append(element("pre", "", excerpt.join("\n")));
  if (!read.length) return;
  const line = element("div", "answer-read", "Read as ");
  read.forEach(([text, latex], index) => {
    const formula = element("span", "", text);
    line.append(index ? ", \u2002" : "", formula);
    if (isPlainFormula(latex)) typeset(formula, latex);
  });
  place.append(line);
}

let typesetting = new Promise(resolve => {
  if (document.readyState === "complete") resolve();
  else addEventListener("load", resolve);
}).then(() => window.MathJax?.startup?.promise);

function typeset(place, latex) {
  typesetting = typesetting.then(async () => {
    const formula = await MathJax.tex2chtmlPromise(`\\displaystyle ${latex}`, {display: false});
    place.replaceChildren(formula);
    // This adds the styles of letters that the page has not used yet.
    MathJax.startup.document.reset().updateDocument();
  }).catch(() => {});
}
