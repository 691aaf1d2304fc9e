// Runs Python source on the wasm MicroPython: node wasm.mjs INTERPRETER SOURCE FOLDER...
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [interpreter, source, ...folders] = process.argv.slice(2);
const { loadMicroPython } = await import(pathToFileURL(interpreter));
const micropython = await loadMicroPython({ heapsize: 64 << 20 });

function copy(from, to) {
  micropython.FS.mkdirTree(to);
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const path = join(from, entry.name);
    if (entry.isDirectory() && entry.name !== "node_modules") copy(path, `${to}/${entry.name}`);
    else if (entry.name.endsWith(".py")) micropython.FS.writeFile(`${to}/${entry.name}`, readFileSync(path));
  }
}

for (const folder of folders.filter(existsSync)) copy(folder, "/lib");
try {
  micropython.runPython(source);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
