// Prints a module's replies, a line each. The file has the module on its first line, and then the requests.

import { readFileSync } from "node:fs";
import { loadModule } from "./page/module.js";

const [module, ...requests] = readFileSync(process.argv[2], "utf8").split("\n");
console.log(requests.map(await loadModule(module)).join("\n"));
