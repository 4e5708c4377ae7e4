// Undo and redo of every change to the program, however it was made.
import { button } from './dom.js';
import { state, update, watch } from './state.js';

/** @typedef {Pick<import('./state.js').State, 'program' | 'loaded' | 'origin' | 'draft'>} Step */

const MOST_STEPS = 1000;
/** A gesture that pauses for longer begins a new step. */
const PAUSE_MS = 1000;

/** @type {Step[][]} */
const [past, future] = [[], []];
/** @type {Step | null} */
let present = null;
let [gesture, editedAt] = ['', 0];

function showButtons() {
  button('undo').ariaDisabled = String(!past.length);
  button('redo').ariaDisabled = String(!future.length);
}

/**
 * @param {Step[]} from
 * @param {Step[]} to
 */
function move(from, to) {
  const step = from.pop();
  if (!step || !present) return;
  to.push(present);
  present = step;
  gesture = '';
  update(step);
  showButtons();
}

const undo = () => move(past, future);
const redo = () => move(future, past);

export function forgetEdits() {
  past.length = future.length = 0;
  showButtons();
}

watch(['program', 'origin', 'draft'], () => {
  const { program, loaded, origin, draft } = state;
  if (present && program !== present.program) {
    const goesOn = gesture && gesture === state.gesture && performance.now() - editedAt < PAUSE_MS;
    if (!goesOn) past.push(present);
    past.splice(0, past.length - MOST_STEPS);
    future.length = 0;
    [gesture, editedAt] = [state.gesture, performance.now()];
  }
  present = { program, loaded, origin, draft };
  showButtons();
});

button('undo').addEventListener('click', undo);
button('redo').addEventListener('click', redo);

addEventListener('keydown', (event) => {
  const key = event.key.toLowerCase();
  // A dialog's fields keep the browser's own undo.
  if (!(event.ctrlKey || event.metaKey) || event.altKey || document.querySelector('dialog[open]')) return;
  if (key !== 'z' && key !== 'y') return;
  event.preventDefault();
  (key === 'y' || event.shiftKey ? redo : undo)();
});
// The same from a menu, or from shaking a phone.
addEventListener('beforeinput', (event) => {
  const action = { historyUndo: undo, historyRedo: redo }[event.inputType];
  if (!action || document.querySelector('dialog[open]')) return;
  event.preventDefault();
  action();
});
