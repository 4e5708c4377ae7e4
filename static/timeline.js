// Play, pause, step and scrub.
import { button, input, part } from './dom.js';
import { state, update, watch } from './state.js';

/** As a browser plays the APNG. */
const SHORTEST_DELAY_MS = 11;

const slider = input('time');
let timer = 0;

/** @param {number} time */
const within = (time) => (time + state.frames) % state.frames;

function schedule() {
  clearTimeout(timer);
  if (!state.playing || state.busy || !state.facts || state.frames === 1 || state.refusal) return;
  const delay = Math.max(state.facts.delays[state.time] ?? 0, SHORTEST_DELAY_MS);
  timer = setTimeout(() => update({ time: within(state.time + 1) }), delay);
}

function show() {
  part('timeline').classList.toggle('idle', state.frames === 1);
  slider.max = String(state.frames - 1);
  slider.value = String(state.time);
  part('time-label').textContent = `t ${state.time}`;
  button('play').textContent = state.playing ? 'Pause' : 'Play';
}

/** @param {number} time */
const seek = (time) => update({ playing: false, time: within(time) });

slider.addEventListener('input', () => seek(slider.valueAsNumber));
button('step-back').addEventListener('click', () => seek(state.time - 1));
button('step-on').addEventListener('click', () => seek(state.time + 1));
button('play').addEventListener('click', () => update({ playing: !state.playing, cell: null }));

watch(['frames', 'time', 'playing'], show);
watch(['time', 'playing', 'busy', 'refusal'], schedule);
