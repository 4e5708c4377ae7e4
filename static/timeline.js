// Play, pause, step and scrub.
import { button, input, part } from './dom.js';
import { state, update, watch } from './state.js';

const slider = input('time');

/** @param {number} time */
const within = (time) => (time + state.frames) % state.frames;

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
