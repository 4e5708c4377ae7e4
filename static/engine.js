// Draws programs in the browser, on a worker that runs the WebAssembly module.
//
// A worker that is drawing cannot be interrupted: that would need shared memory, which iframes and
// plain http do not get. So a call that is no longer wanted has a moment to finish, and then its
// worker is ended. The next worker is told again about each program when that is next drawn.
import { Refusal } from './refusal.js';

/** @import {Facts, Trace} from './api.js' */
/** @import {Pixels} from './core.js' */

/**
 * @typedef {{name: string, module: WebAssembly.Module, parameters: Record<string, string>,
 *   photo: Pixels | null}} Setup
 * @typedef {{low: number, high: number, levels: number[]}} Slot As in stack_view.h.
 * @typedef {{run: Run, method: string, argument: unknown, signal?: AbortSignal,
 *   resolve: (answer: any) => void, reject: (reason: unknown) => void}} Call
 */

const GRACE_MS = 15;
const { dataset } = document.documentElement;

/** This browser cannot draw it, and the server must. */
export class Unavailable extends Error {}

/** @type {Map<string, Promise<WebAssembly.Module>>} */
const modules = new Map();

/** @param {string} name */
async function compile(name) {
  try {
    if (dataset.modules) {
      return await WebAssembly.compileStreaming(fetch(new URL(name, import.meta.url)));
    }
  } catch (error) {
    if (error instanceof TypeError) modules.delete(name); // The download may work next time.
  }
  throw new Unavailable();
}

/** @returns {Promise<Worker>} Once it is listening. */
function startWorker() {
  const started = new Promise((resolve, reject) => {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    worker.onmessage = () => resolve(worker);
    worker.onerror = reject;
  }).catch(() => Promise.reject(new Unavailable()));
  started.catch(() => {}); // A spare may never be asked for.
  return started;
}

/** A worker, and its queue of calls. */
export class Engine {
  /** @type {Promise<Worker> | null} */
  #starting = null;
  /** @type {Promise<Worker> | null} */
  #spare = null;
  /** @type {Worker | null} */
  #worker = null;
  /** @type {Set<Run>} What the worker has been told about. */
  #known = new Set();
  /** @type {Call[]} */
  #queue = [];
  /** @type {Call | null} */
  #running = null;
  #keepsSpare;

  /** @param {{keepsSpare?: boolean}} options With a spare worker, cancelling costs no wait. */
  constructor({ keepsSpare = false } = {}) {
    this.#keepsSpare = keepsSpare;
  }

  /** Starts the worker, unless that has been done. */
  start() {
    if (this.#starting) return;
    this.#starting = this.#spare ?? startWorker();
    this.#starting.then((worker) => {
      this.#worker = worker;
      this.#spare = this.#keepsSpare ? startWorker() : null;
      worker.onmessage = ({ data }) => this.#finish(data);
      worker.onerror = (event) => {
        event.preventDefault();
        this.#replaceWorker(new Refusal({ error: { kind: 'stopped', message: `Drawing stopped: ${event.message}` } }));
      };
      this.#sendNext();
    }, (error) => {
      this.#starting = this.#spare = null;
      this.#queue.splice(0).forEach(({ reject }) => reject(error));
    });
  }

  /** @param {Call} call */
  submit(call) {
    this.#queue.push(call);
    this.start();
    this.#sendNext();
  }

  /**
   * Frees a run's memory, and stops any work on it if it has been aborted.
   * @param {Run} run
   */
  forget(run) {
    const call = this.#running;
    if (this.#known.delete(run)) this.#worker?.postMessage({ id: run.id, method: 'free' });
    if (call?.run === run && run.signal.aborted) {
      setTimeout(() => call === this.#running && this.#replaceWorker(run.signal.reason), GRACE_MS);
    }
  }

  #sendNext() {
    for (let call; this.#worker && !this.#running && (call = this.#queue.shift());) {
      const { run, method, argument } = call;
      const cancelled = [run.signal, call.signal].find((signal) => signal?.aborted);
      if (cancelled) {
        call.reject(cancelled.reason);
        continue;
      }
      this.#running = call;
      const setup = this.#known.has(run) ? null : run.setup;
      this.#worker.postMessage({ id: run.id, setup, method, argument });
      this.#known.add(run);
    }
  }

  /** @param {{answer: unknown, ms: number}} reply */
  #finish(reply) {
    this.#running?.resolve(reply);
    this.#running = null;
    this.#sendNext();
  }

  /** @param {unknown} reason */
  #replaceWorker(reason) {
    if (this.#worker) this.#worker.onmessage = null; // Its answer may be on the way.
    this.#worker?.terminate();
    this.#running?.reject(reason);
    this.#worker = this.#starting = this.#running = null;
    this.#known.clear();
    this.start();
  }
}

let runs = 0;

/** A program on an engine, until its signal is aborted. Its methods reject with a Refusal. */
export class Run {
  id = ++runs;
  /** How long the last call took. */
  costMs = 0;
  /** @type {Refusal | null} With on_error=partial, why a frame was left unfinished. */
  stop = null;
  #engine;

  /**
   * Rejects with Unavailable, as any of the methods may.
   * @param {Engine} engine
   * @param {Record<string, string>} parameters As for /render.
   * @param {AbortSignal} signal
   * @param {Pixels | null} photo
   */
  static async start(engine, parameters, signal, photo = null) {
    if (parameters.lang === 'floater' || !dataset.modules) throw new Unavailable();
    const name = parameters.lang === 'ix' ? 'core-ix.wasm' : 'core.wasm';
    const module = modules.get(name) ?? compile(name);
    modules.set(name, module);
    engine.start();
    return new Run(engine, { name, module: await module, parameters, photo }, signal);
  }

  /**
   * @param {Engine} engine
   * @param {Setup} setup
   * @param {AbortSignal} signal
   */
  constructor(engine, setup, signal) {
    this.#engine = engine;
    this.setup = setup;
    this.signal = signal;
    signal.addEventListener('abort', () => this.#engine.forget(this));
  }

  /** @param {Engine} engine */
  moveTo(engine) {
    if (engine !== this.#engine) this.#engine.forget(this);
    this.#engine = engine;
  }

  /**
   * @param {string} method Of a Playback.
   * @param {unknown} [argument]
   * @param {AbortSignal} [signal] Drops the call if it has not begun.
   */
  async #call(method, argument, signal) {
    const { answer, ms } = await new Promise((resolve, reject) => {
      this.#engine.submit({ run: this, method, argument, signal, resolve, reject });
    });
    this.signal.throwIfAborted();
    this.costMs = ms;
    if (answer?.error?.kind === 'needs_server') throw new Unavailable();
    if (answer?.error && !answer.steps) throw new Refusal(answer);
    return answer;
  }

  /** @returns {Promise<{lang: string, code: string}>} */
  read() {
    return this.#call('read');
  }

  /** @returns {Promise<Facts>} */
  async open() {
    const facts = await this.#call('open');
    for (const [name, path] of Object.entries(facts.urls)) {
      facts.urls[name] = path && dataset.origin + path;
    }
    return facts;
  }

  /**
   * @param {number} index
   * @param {AbortSignal} [signal]
   */
  async frame(index, signal) {
    const { data, width, height, stop } = await this.#call('draw', index, signal);
    this.stop = stop && new Refusal(stop);
    return new ImageData(data, width, height);
  }

  /**
   * Draws a frame only to see whether it fails.
   * @param {number} index
   * @returns {Promise<null>}
   */
  check(index) {
    return this.#call('check', index);
  }

  /**
   * @param {{x: number, y: number, t: number}} cell
   * @param {AbortSignal} signal
   * @returns {Promise<Trace>}
   */
  trace(cell, signal) {
    return this.#call('trace', cell, signal);
  }

  /**
   * @param {number} t
   * @returns {Promise<{slots: Slot[]}>}
   */
  stack(t) {
    return this.#call('stack', t);
  }
}
