// Runs programs off the page's thread. engine.js sends one call at a time.
import { Core, Playback } from './core.js';

/** @type {Map<string, Core>} By the module's name. */
const cores = new Map();
/** @type {Map<number, Playback>} */
const playbacks = new Map();

/** @param {import('./engine.js').Setup} setup */
function start({ name, module, parameters, photo }) {
  const core = cores.get(name) ?? new Core(module);
  cores.set(name, core);
  return new Playback(core, parameters, photo);
}

addEventListener('message', ({ data: { id, setup, method, argument } }) => {
  const startedAt = performance.now();
  if (setup) playbacks.set(id, start(setup));
  const answer = /** @type {any} */ (playbacks.get(id))[method](argument);
  const transfer = answer?.data ? [answer.data.buffer] : [];
  if (method === 'free') playbacks.delete(id);
  else postMessage({ answer, ms: performance.now() - startedAt }, { transfer });
});
postMessage('ready');
