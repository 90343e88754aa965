// Runs the crate, away from the page. The first message is the module, and each later one a request.

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;
/** @type {Promise<WebAssembly.Instance>} */
let instance;

/**
 * @param {any} crate the module's exports
 * @param {object} request
 */
function call(crate, request) {
  const bytes = new TextEncoder().encode(JSON.stringify(request));
  const buffer = (/** @type {number} */ length) => new Uint8Array(crate.memory.buffer, crate.bchdl_buffer() >>> 0, length);
  crate.bchdl_reserve(bytes.length);
  buffer(bytes.length).set(bytes);
  return JSON.parse(new TextDecoder().decode(buffer(crate.bchdl_answer())));
}

addEventListener("message", async ({ data }) => {
  const isModule = compiled === undefined;
  compiled ??= WebAssembly.compile(data);
  const fresh = compiled.then.bind(compiled, (module) => WebAssembly.instantiate(module));
  if (isModule) {
    instance = /** @type {Promise<WebAssembly.Instance>} */ (fresh());
    return;
  }
  try {
    postMessage({ id: data.id, ...call((await instance).exports, data.request) });
  } catch (error) {
    // After a trap, such as a full stack, the old instance is of no more use.
    instance = /** @type {Promise<WebAssembly.Instance>} */ (fresh());
    postMessage({ id: data.id, error: `The browser could not finish that: ${error}` });
  }
});
