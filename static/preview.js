// Keeps the picture in step with the program. Each edit ends the work on the one before.
import { prefersStillness } from './dom.js';
import { Refusal } from './refusal.js';
import { openDrawing, pause } from './runner.js';
import { player } from './stage.js';
import { parametersWithRole, state, update, watch } from './state.js';

/** @import {Drawing} from './runner.js' */

const SLIDER_WAIT_MS = 400;
/** As long as the server gives a whole animation. */
const LATE_ERROR_SEARCH_MS = 20_000;
const HIDDEN_POLL_MS = 1000;

/**
 * The playground has a timeline and a zoom of its own, so it draws the whole, unscaled program.
 * @param {import('./api.js').Program} program
 */
function whole(program) {
  const wanted = [...parametersWithRole('program'), 'interval'];
  const kept = Object.entries(program.params).filter(([name]) => wanted.includes(name));
  return { ...program, params: Object.fromEntries(kept) };
}

/** @param {Drawing} drawing */
async function showFirstFrame(drawing) {
  const last = drawing.facts.frames - 1;
  // Somebody who wants no motion is shown the end, since the start is often blank.
  const wantsEnd = prefersStillness() && !state.playing && !state.cell && !state.time;
  const time = wantsEnd ? last : Math.min(state.time, last);
  try {
    await player.show(drawing, time);
  } catch (error) {
    // The error of a later frame need not be the program's first.
    if (!time || !(error instanceof Refusal) || error.retryAfter) throw error;
    await player.show(drawing, 0);
  }
}

/**
 * Draws every frame between those that are played, so that a late error is known early.
 * @param {Drawing} drawing
 * @param {AbortSignal} signal
 */
async function findLateError({ facts, check }, signal) {
  if (!check || facts.frames === 1) return;
  for (let index = 0, spentMs = 0; index < facts.frames
    && spentMs < LATE_ERROR_SEARCH_MS; index++) {
    while (document.hidden) await pause(HIDDEN_POLL_MS, signal);
    try {
      const startedAt = performance.now();
      await check(index);
      spentMs += performance.now() - startedAt;
    } catch (error) {
      if (!(error instanceof Refusal) || index === 0) throw error;
      player.endAt(index);
      return update({ refusal: error, frames: index, time: player.time });
    }
  }
}

/** @param {AbortSignal} signal */
async function refresh(signal) {
  for (;;) {
    try {
      const drawing = await openDrawing(whole(state.program), state.photo, signal);
      await showFirstFrame(drawing);
      const { facts } = drawing;
      const refusal = drawing.stop?.() ?? null;
      update({ facts, refusal, frames: facts.frames, time: player.time, busy: false });
      return await findLateError(drawing, signal);
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof Refusal)) throw error;
      player.stop();
      update({ refusal: error, facts: null, busy: error.retryAfter > 0 });
      if (!error.retryAfter) return;
      await pause(1000 * error.retryAfter, signal);
    }
  }
}

let current = new AbortController();
/** What `current` draws. */
let drawn = { program: state.program, photo: state.photo };
/** Set while a slider's move waits for the picture before it. */
let deferred = 0;

function restart() {
  clearTimeout(deferred);
  deferred = 0;
  current.abort();
  current = new AbortController();
  const { signal } = current;
  drawn = { program: state.program, photo: state.photo };
  player.stop();
  update({ facts: null, busy: true });
  refresh(signal).catch((error) => signal.aborted || Promise.reject(error));
}

watch(['program', 'photo'], () => {
  // A slider moves faster than a filter draws. If each move cancelled the last, nothing would show.
  const { program: { lang, code }, photo } = drawn;
  const isSame = lang === state.program.lang && code === state.program.code
    && photo === state.photo;
  if (isSame && state.busy) deferred ||= setTimeout(restart, SLIDER_WAIT_MS);
  else restart();
});
watch(['busy'], () => !state.busy && deferred && queueMicrotask(restart));

// The server could not give a later frame just now.
player.onrefusal = (refusal) => {
  if (!refusal.retryAfter) return;
  const { signal } = current;
  update({ refusal });
  pause(1000 * refusal.retryAfter, signal).then(restart, () => {});
};
