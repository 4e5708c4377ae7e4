// The JavaScript side of the WebAssembly module: server/wasm/module.h describes the other.

/**
 * @typedef {{width: number, height: number, data: Uint8ClampedArray}} Pixels
 * @typedef {Record<string, (...numbers: number[]) => number> & {memory: WebAssembly.Memory}}
 *   Exports
 */

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

const outOfMemory = () => new RangeError('The browser has no memory left for this picture.');

/** A running module. */
export class Core {
  /** @type {any[]} The JSON values of the answer being built, by handle. Handle 0 is NULL. */
  #values = [null];

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    // The C library can write to files, so it imports the means. Nothing here uses them.
    const system = new Proxy({}, { get: () => () => 0 });
    const env = { ...this.#jsonImports(), clock_ms: () => performance.now() };
    const { exports } = new WebAssembly.Instance(module, { env, wasi_snapshot_preview1: system });
    this.exports = /** @type {Exports} */ (exports);
    this.exports._initialize();
  }

  /**
   * A view of the module's memory, good until the next call.
   * @param {number} address
   * @param {number} [size]
   */
  bytes(address, size) {
    if (!address) throw outOfMemory();
    return new Uint8Array(this.exports.memory.buffer, address >>> 0, size);
  }

  /**
   * Takes the value that a call has answered with.
   * @param {number} handle
   */
  answer(handle) {
    const value = this.#values[handle];
    this.#values.length = 1;
    return value;
  }

  /** The part of cJSON that builds documents. */
  #jsonImports() {
    const values = this.#values;
    /** @param {unknown} value */
    const keep = (value) => values.push(value) - 1;
    /** @param {number} address */
    const text = (address) => decoder.decode(this.bytes(address, this.bytes(address).indexOf(0)));
    /** @type {(object: number, name: number, value: unknown) => number} */
    const set = (object, name, value) => keep(values[object][text(name)] = value);
    /** @type {Record<string, (a: number, b: number, c: number) => number>} */
    const imports = {
      cJSON_CreateObject: () => keep({}),
      cJSON_CreateArray: () => keep([]),
      cJSON_CreateNull: () => keep(null),
      cJSON_CreateNumber: keep,
      cJSON_CreateString: (string) => keep(text(string)),
      cJSON_CreateRaw: (json) => keep(JSON.parse(text(json))),
      cJSON_CreateIntArray: (at, count) =>
        keep([...new Int32Array(this.exports.memory.buffer, at >>> 0, count)]),
      cJSON_AddItemToArray: (array, item) => values[array].push(values[item]),
      cJSON_AddItemToObject: (object, name, item) => set(object, name, values[item]),
      cJSON_AddArrayToObject: (object, name) => set(object, name, []),
      cJSON_AddBoolToObject: (object, name, truth) => set(object, name, truth !== 0),
      cJSON_AddNumberToObject: set,
      cJSON_AddStringToObject: (object, name, string) => set(object, name, text(string)),
      cJSON_Delete: () => 0,
    };
    return imports;
  }
}

/** A request in a module. Its methods answer as the server would, with an `error` for a failure. */
export class Playback {
  #core;
  #address;
  /** @type {any} What open() answered. */
  #facts = null;

  /**
   * @param {Core} core
   * @param {Record<string, string>} parameters As for /render.
   * @param {Pixels | null} photo
   */
  constructor(core, parameters, photo) {
    const { exports } = core;
    this.#core = core;
    this.#address = exports.playback_new();
    if (!this.#address) throw outOfMemory();
    const list = encoder.encode(Object.entries(parameters).flat()
      .map((text) => `${String(text).replaceAll('\0', '\ufffd')}\0`).join(''));
    core.bytes(exports.playback_parameters(this.#address, list.length)).set(list);
    if (photo) {
      core.bytes(exports.playback_photo(this.#address, photo.width, photo.height)).set(photo.data);
    }
    /** The language and the code as understood, or an error. */
    this.reading = core.answer(exports.playback_read(this.#address));
  }

  read() {
    return this.reading;
  }

  open() {
    if (this.reading.error) return this.reading;
    return this.#facts ??= this.#core.answer(this.#core.exports.playback_open(this.#address));
  }

  /**
   * Draws a frame only to see whether it fails. Answers null if it does not.
   * @param {number} index
   */
  check(index) {
    if (this.open().error) return this.open();
    return this.#core.answer(this.#core.exports.playback_draw(this.#address, index));
  }

  /**
   * @param {number} index
   * @returns {Pixels & {stop: object | null} | {error: object}}
   */
  draw(index) {
    const failure = this.check(index);
    if (failure) return failure;
    const { width, height } = this.#facts;
    const rgba = this.#core.bytes(this.#core.exports.playback_pixels(this.#address),
      4 * width * height);
    const data = new Uint8ClampedArray(rgba.slice().buffer);
    const stop = this.#core.answer(this.#core.exports.playback_stop(this.#address));
    return { width, height, data, stop };
  }

  /** @param {{x: number, y: number, t: number}} cell */
  trace({ x, y, t }) {
    if (this.reading.error) return this.reading;
    return this.#core.answer(this.#core.exports.playback_trace(this.#address, x, y, t));
  }

  /** @param {number} t */
  stack(t) {
    if (this.reading.error) return this.reading;
    return this.#core.answer(this.#core.exports.playback_stack(this.#address, t));
  }

  free() {
    this.#core.exports.playback_free(this.#address);
  }
}
