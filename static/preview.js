// Keeps the picture in step with the program: one frame first, then the facts, then all the frames.
// Each change drops whatever was being fetched for the one before.
import { describe, Refusal, render } from './api.js';
import { prefersStillness } from './dom.js';
import { Apng } from './apng.js';
import { parametersWithRole, state, update, watch } from './state.js';

const PAUSE_BEFORE_FRAME_MS = 20;
const PAUSE_BEFORE_ANIMATION_MS = 150;

/**
 * @param {number} ms
 * @param {AbortSignal} signal
 */
async function pause(ms, signal) {
  await new Promise((resolve) => setTimeout(resolve, ms));
  signal.throwIfAborted();
}

/**
 * The playground has a timeline and a zoom of its own, so it asks for the whole, unscaled program.
 * @param {import('./api.js').Program} program
 */
function whole(program) {
  const wanted = [...parametersWithRole('program'), 'interval'];
  const kept = Object.entries(program.params).filter(([name]) => wanted.includes(name));
  return { ...program, params: Object.fromEntries(kept) };
}

/**
 * @param {Record<string, string>} extra
 * @param {AbortSignal} signal
 */
async function fetchApng(extra, signal) {
  const file = await (await render(whole(state.program), extra, state.photo, signal)).arrayBuffer();
  signal.throwIfAborted();
  return new Apng(file);
}

/** @param {AbortSignal} signal */
async function refresh(signal) {
  const { time } = state;
  try {
    update({ apng: await fetchApng({ t: String(time) }, signal) });
  } catch (error) {
    // A later frame may not exist, and its error need not be the program's first.
    if (!time || !(error instanceof Refusal) || error.retryAfter) throw error;
    update({ time: 0 });
    return refresh(signal);
  }
  // Asking for the facts would upload the photo again, to learn that it has one frame.
  if (state.photo) return update({ refusal: null, frames: 1, time: 0, busy: false });

  const facts = await describe(whole(state.program), signal);
  const { frames } = facts;
  // Somebody who wants no motion is shown the end, since the start is often blank.
  const start = prefersStillness() && !state.playing && !state.cell && !state.time ? frames - 1 : 0;
  update({ facts, refusal: null, frames, busy: frames > 1, time: frames > 1 ? state.time : 0 });
  if (frames === 1) return;
  await pause(PAUSE_BEFORE_ANIMATION_MS, signal);
  update({ apng: await fetchApng({}, signal), busy: false, time: start || state.time });
}

/** @param {AbortSignal} signal */
async function refreshUntilAnswered(signal) {
  for (let waitMs = PAUSE_BEFORE_FRAME_MS; waitMs;) {
    try {
      await pause(waitMs, signal);
      return await refresh(signal);
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      waitMs = 1000 * error.retryAfter;
      update({ refusal: error, busy: waitMs > 0 });
    }
  }
}

let current = new AbortController();

watch(['program', 'photo'], () => {
  current.abort();
  current = new AbortController();
  update({ facts: null, busy: true });
  refreshUntilAnswered(current.signal);
});
