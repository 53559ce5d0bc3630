// Run a Python script under the Pyodide in ./package, with the current folder as /packing.
import {readFileSync} from "node:fs";
import {resolve} from "node:path";
import {pathToFileURL} from "node:url";

const {loadPyodide} = await import(pathToFileURL(resolve("package/pyodide.mjs")));
const python = await loadPyodide({indexURL: resolve("package")});
python.mountNodeFS("/packing", resolve("."));
python.runPython(readFileSync(process.argv[2], "utf8"));
