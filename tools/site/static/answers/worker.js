// Runs mbio's checks under Pyodide. What the reader types reaches Python only as an argument.
const UNPACK = `
import site, sys, tarfile, zipfile
sys.dont_write_bytecode = True
folder = site.getsitepackages()[0]
with tarfile.open("/tmp/libraries.bin") as archive:
    archive.extractall(folder, filter="fully_trusted")
with zipfile.ZipFile("/tmp/mbio.zip") as archive:
    archive.extractall(folder)
from mbio._exercises.boxes import judge
from mbio._exercises.feedback import all_parts
all_parts()
judge
`;
const address = name => new URL(name, import.meta.url).href;

async function get(name, options) {
  const response = await fetch(address(name), options);
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${name}`);
  return response;
}

async function download(sizes) {
  const files = new Map(), total = Object.values(sizes).reduce((sum, size) => sum + size);
  let loaded = 0;
  await Promise.all(Object.entries(sizes).map(async ([name, size]) => {
    const reader = (await get(name)).body.getReader(), chunks = [];
    for (let step; !(step = await reader.read()).done;) {
      chunks.push(step.value);
      postMessage({loaded: loaded += step.value.length, total});
    }
    const file = new Blob(chunks, {type: name.endsWith(".wasm") ? "application/wasm" : ""});
    if (file.size !== size) throw new Error(`${name} arrived damaged`);
    files.set(address(name), file);
  }));
  return files;
}

async function start() {
  const {python: folder, package: mbio, sizes} =
    await (await get("runtime.json", {cache: "no-cache"})).json();
  const scripts = ["pyodide.js", "pyodide.asm.js"].map(name => `${folder}/${name}`);
  scripts.forEach(name => delete sizes[name]);
  const [files, {loadPyodide}, {default: createPyodideModule}] =
    await Promise.all([download(sizes), ...scripts.map(name => import(address(name)))]);
  // Pyodide gets its files from here, and from now on nothing can be fetched from anywhere else.
  self.fetch = async url => files.has(`${url}`) ? new Response(files.get(`${url}`)) : Response.error();
  const python = await loadPyodide({indexURL: address(`${folder}/`), createPyodideModule});
  const archives = {"libraries.bin": `${folder}/libraries.bin`, "mbio.zip": mbio};
  for (const [target, name] of Object.entries(archives)) {
    const bytes = await files.get(address(name)).arrayBuffer();
    python.FS.writeFile(`/tmp/${target}`, new Uint8Array(bytes));
  }
  files.clear();
  return python.runPython(UNPACK);
}

const fail = error => postMessage({error: `${error.message}`.trim().split("\n").at(-1)});

start().then(judge => {
  self.onmessage = ({data: {exercise, part, text}}) => {
    try {
      postMessage({verdict: JSON.parse(judge(exercise, part, text))});
    } catch (error) {
      fail(error);
    }
  };
  postMessage({ready: true});
}, fail);
