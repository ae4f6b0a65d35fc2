// Runs a WebAssembly program that imports nothing. A panic is a trap, which fails this too.
import { readFileSync } from "node:fs";

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
process.exitCode = instance.exports.main(0, 0);
