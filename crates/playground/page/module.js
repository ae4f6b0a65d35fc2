// The WebAssembly module, as a function from a request to its reply.

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} buffer
 * @property {() => number} respond
 */

/**
 * @param {string} packed the module, gzipped and in Base64
 * @returns {Promise<(request: string) => string>}
 */
export async function loadModule(packed) {
  const zipped = new Blob([Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))]);
  const bytes = new Response(zipped.stream().pipeThrough(new DecompressionStream("gzip")));
  const module = await WebAssembly.compile(await bytes.arrayBuffer());
  // The plotting library brings imports for measuring text, and the playground never reaches them.
  /** @type {WebAssembly.Imports} */
  const imports = {};
  for (const { module: group, name } of WebAssembly.Module.imports(module)) {
    const refuse = () => {
      throw new Error(`${name} was called`);
    };
    imports[group] = { ...imports[group], [name]: refuse };
  }
  /** @type {Exports} */
  let rust;
  const start = async () => {
    rust = /** @type {Exports} */ ((await WebAssembly.instantiate(module, imports)).exports);
  };
  await start();

  /** @param {number} length */
  const buffer = (length) => {
    // This may grow the memory, so it comes first.
    const address = rust.buffer(length) >>> 0;
    return new Uint8Array(rust.memory.buffer, address, length);
  };
  return (request) => {
    const encoded = new TextEncoder().encode(request);
    try {
      buffer(encoded.length).set(encoded);
      return new TextDecoder().decode(buffer(rust.respond()));
    } catch (trap) {
      // A panic leaves the instance unusable.
      start();
      return JSON.stringify({ error: `the program failed (${trap})` });
    }
  };
}
