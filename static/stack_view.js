// The stack at the caret: a live thumbnail of each slot over the whole frame, with its range.
import { make, part } from './dom.js';
import { editor } from './editor.js';
import { Unavailable } from './engine.js';
import { Refusal } from './refusal.js';
import { viewStack } from './runner.js';
import { language, state, watch, watchLanguage } from './state.js';
import { commandsOf } from './tokens.js';

/** @import {Slot} from './engine.js' */

const SIDE = 64;
/** It follows an animation no more often than this, and takes at most a quarter of a core. */
const LEAST_REST_MS = 100;
const CHANNELS = ['red', 'green', 'blue'];
/** @type {Record<string, number[]>} The colour of a slot's highest value. */
const TINTS = { 'red': [255, 90, 80], 'green': [70, 235, 120], 'blue': [100, 150, 255], '': [255, 255, 255] };

const list = part('slots');
let [shown, isBusy] = ['', false];

/**
 * @param {Slot} slot
 * @param {string} channel The colour that it ends as, if any.
 */
function makeSlot({ low, high, levels }, channel) {
  const picture = new ImageData(SIDE, SIDE);
  levels.forEach((level, at) => {
    const share = low === high ? 0.3 : level / 255;
    if (level >= 0) picture.data.set([...TINTS[channel].map((most) => most * share), 255], 4 * at);
  });
  const canvas = make('canvas', { width: SIDE, height: SIDE, ariaHidden: 'true' });
  canvas.getContext('2d')?.putImageData(picture, 0, 0);
  const isBad = channel && (low < 0 || high > 255);
  return make('li', {}, canvas,
    make('span', { className: isBad ? 'range bad' : 'range' }, low === high ? String(low) : `${low}…${high}`),
    make('span', { className: `channel ${channel}` }, channel));
}

/** A number that the caret is in counts as a whole. */
function wanted() {
  const { tokens } = editor;
  const start = commandsOf(tokens.filter((token) => token.start < (state.caret ?? Infinity)));
  const t = state.refusal && !state.facts ? state.refusal.fault.t ?? 0 : state.time;
  return { start, t: start.includes('T') ? t : 0, isEnd: start === commandsOf(tokens) };
}

async function refresh() {
  const { start, t, isEnd } = wanted();
  const key = `${start} ${t} ${isEnd}`;
  if (isBusy || key === shown || part('stack-view').hidden) return;
  isBusy = true;
  const startedAt = performance.now();
  const slots = await viewStack(start, t).catch((error) => {
    if (error instanceof Unavailable) part('stack-view').hidden = true;
    else if (!(error instanceof Refusal)) throw error;
    return [];
  });
  const isNewPlace = !shown.startsWith(`${start} `);
  shown = key;
  part('stack-title').textContent = isEnd ? 'The stack at the end' : 'The stack at the caret';
  list.replaceChildren(...slots.map((slot, at) => makeSlot(slot, isEnd ? CHANNELS[at - slots.length + 3] ?? '' : '')));
  if (!slots.length) list.append(make('li', { className: 'quiet empty' }, 'No cell has a value here.'));
  const colours = slots.slice(-3);
  if (isEnd && colours.every(({ low, high }) => low >= 0 && high <= 1)
    && colours.some(({ low, high }) => low < high)) {
    list.append(make('li', { className: 'quiet empty' }, 'A 1 is too dark to see. Add N255 * after it.'));
  }
  const restMs = isNewPlace ? 0 : Math.max(LEAST_REST_MS, 3 * (performance.now() - startedAt));
  setTimeout(() => (isBusy = false, refresh()), restMs);
}

watchLanguage(() => part('stack-view').hidden = !language().traces);
watch(['program', 'caret', 'time', 'refusal'], refresh);
