// Lays the joined pages out for paper. pdf.py calls `prepare`, prints, and calls `fillIn`.
window.MathJax = {
  startup: {typeset: false},
  options: {enableMenu: false, menuOptions: {settings: {assistiveMml: false}}},
};
// Smaller than this, a formula or a table is hard to read. It should be rewritten.
const LEAST_SCALE = 0.7;

const each = (selector, within = document) => [...within.querySelectorAll(selector)];
const make = (tag, className, textContent = "") =>
  Object.assign(document.createElement(tag), {className, textContent});
const placeOf = link => document.getElementById(link.hash.slice(1));

function leaveOutWhatNeedsAScreen() {
  const unwanted = "details.fold, .headerlink, .downloads, .answer-files, .answer-note, .answer-actions, "
    + ".answer-part textarea, .answer-verdict, .toctree-wrapper, .backrefs, article script";
  each(unwanted).forEach(element => element.remove());
  each(".cell").filter(cell => !cell.children.length).forEach(cell => cell.remove());
  for (const box of each(".answer-box")) {
    const list = make("div", "asked");
    list.append(make("p", "admonition-title", "To be checked"), ...each("fieldset > :not(legend)", box));
    box.replaceWith(list);
  }
  for (const slider of each(".mbio-explore")) {
    const labels = each("label", slider);
    const values = labels.map(label => `${label.firstChild.textContent} = ${label.lastChild.textContent}`);
    slider.querySelector("figcaption").append(` Shown for ${values.join(", ")}.`);
    labels.forEach(label => label.remove());
  }
}

function bookmark({id, textContent}) {
  // A browser names only those places in a PDF to which a link leads.
  document.body.append(Object.assign(make("a", ""), {href: `#${id}`, hidden: true}));
  return {title: textContent, id, children: []};
}

// Returns the bookmarks.
function completeContents(list, chapter = "") {
  return each(":scope > li", list).map(item => {
    const link = item.querySelector(":scope > a"), inner = item.querySelector("ul");
    if (!link) {
      const children = completeContents(inner);
      return {title: item.firstChild.textContent, id: children[0].id, children};
    }
    const article = placeOf(link), title = article.querySelector("h1").textContent;
    link.append(make("span", "title", title), make("span", "number"));
    addRunningHead(article, chapter, title);
    const headings = each("section > h2", article).map(bookmark);
    return {title, id: article.id, children: [...headings, ...inner ? completeContents(inner, title) : []]};
  });
}

function addRunningHead(article, chapter, title) {
  const [left, right] = [chapter, title].map(text => JSON.stringify(text));
  article.style.page = `page-${CSS.escape(article.id)}`;
  document.head.append(make("style", "", `@page ${article.style.page} {
    @top-left { content: ${left}; } @top-right { content: ${right}; } }`));
}

function inkWidth(element) {
  if (element.tagName === "TABLE") return element.getBoundingClientRect().width;
  const table = element.querySelector("mjx-math[width='full'] > mjx-mtable");
  const width = part => element.querySelector(part)?.getBoundingClientRect().width ?? 0;
  // A numbered equation is centred, so it needs room for its number on both sides.
  if (table) return width("mjx-table > mjx-itable") + 2 * (width("mjx-labels > mjx-itable") + 16);
  return width("mjx-math");
}

// On a screen these would scroll. Returns those that cannot be made to fit.
function shrinkToFit() {
  const scales = each("mjx-container[display], table")
    .map(element => [element, element.parentNode.clientWidth / inkWidth(element)])
    .filter(([, scale]) => scale < 0.999);
  for (const [element, scale] of scales) element.style.zoom = 0.99 * scale;
  return scales.filter(([, scale]) => scale < LEAST_SCALE).map(([element]) => element);
}

async function prepare() {
  leaveOutWhatNeedsAScreen();
  // The landing page bears the title of the book, which here has a page of its own.
  document.querySelector("article h1").textContent = "Introduction";
  // A section may begin on the page before its heading.
  for (const heading of each("section[id] > :is(h1, h2, h3, h4)")) {
    heading.id = heading.parentNode.id;
    heading.parentNode.removeAttribute("id");
  }
  const marks = [
    bookmark({id: "contents", textContent: "Contents"}),
    ...completeContents(document.querySelector("#contents > ul")),
  ];
  await MathJax.startup.promise;
  await MathJax.typesetPromise(each(".math"));
  await Promise.all(each("img").map(image => image.decode()));
  document.body.getBoundingClientRect();
  await document.fonts.ready;
  const where = element => element.closest("section")?.querySelector("[id]")?.id;
  return [marks, [
    ...shrinkToFit().map(element => `${where(element)}: a formula or table is too wide`),
    ...each("mjx-merror").map(error => `${where(error)}: ${error.textContent}`),
    ...each("a[href^='#']").filter(link => !placeOf(link)).map(link => `${where(link)}: no ${link.hash}`),
  ]];
}

function fillIn(numbers) {
  const numberOf = link => numbers[link.hash.slice(1)];
  for (const link of each("#contents a")) link.lastChild.textContent = numberOf(link);
  for (const entry of each(".subject-index li > p")) {
    const links = new Map(each("a", entry).map(link => [numberOf(link), link]));
    entry.replaceChildren(entry.firstChild.textContent.replace(/: $/, ""));
    for (const [number, link] of links) entry.append(", ", Object.assign(link, {textContent: number}));
  }
}
