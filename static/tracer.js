// Steps through one cell's evaluation.
import { button, input, make, makeSwatch, part } from './dom.js';
import { Refusal } from './refusal.js';
import { traceCell } from './runner.js';
import { language, state, update, watch, watchLanguage } from './state.js';

/** @import {Step, Trace} from './api.js' */

const [slider, fieldX, fieldY] = ['trace-step', 'trace-x', 'trace-y'].map(input);
/** @type {Trace} */
let traced = { code: '', steps: [] };
let current = new AbortController();

/**
 * A number is one step, where the language takes one for its N and one for each digit.
 * @param {Step[]} steps
 */
function joinNumbers(steps) {
  /** @type {Step[]} */
  const joined = [];
  for (const step of steps) {
    const last = joined.at(-1);
    if (last?.command.startsWith('N') && /\d/.test(step.command)) {
      Object.assign(last, { command: last.command + step.command, stack: step.stack });
    } else {
      joined.push({ ...step });
    }
  }
  return joined;
}

/**
 * The position of the `]` that ends the loop which a step opens, or else the innermost round it.
 * @param {Step | undefined} step
 */
function endOfLoop(step) {
  if (!step) return 0;
  let depth = 1;
  for (let at = step.position - (step.command === ']' ? 1 : 0); at < traced.code.length; at++) {
    depth += { '[': 1, ']': -1 }[traced.code[at]] ?? 0;
    if (!depth) return at + 1;
  }
  return 0;
}

/** Goes to the loop's last step: the one before the first that lies past it. */
function stepOverLoop() {
  const { steps } = traced;
  const from = slider.valueAsNumber - 1;
  const end = endOfLoop(steps[from]);
  const past = steps.findIndex(({ position }, at) => at > from && position > end);
  slider.valueAsNumber = past < 0 ? steps.length : Math.max(past, from + 2);
  showStep();
}

function showStep() {
  const { steps, code, colour, error } = traced;
  const step = steps[slider.valueAsNumber - 1];
  const help = language().reference.find(({ command }) => command === step?.command.replace(/^\d$/, '0-9'));
  part('trace-label').textContent = `${step ? slider.value : 0} of ${steps.length}`;
  part('trace-meaning').replaceChildren(...step ? [make('code', {}, step.command), ` ${help?.meaning ?? 'Push this number'}`] : []);
  part('trace-stack').replaceChildren(...(step?.stack ?? []).map((value) => make('li', {}, String(value))));
  part('trace-end').replaceChildren(...colour ? [makeSwatch(colour), `Ends as rgb ${colour.join(' ')}`] : [error?.message ?? '']);
  button('trace-over').hidden = !code.includes(']');
  button('trace-over').ariaDisabled = String(!endOfLoop(step));
  update({ step: step ? { code, position: step.position } : null });
}

async function follow() {
  const { cell, program, refusal, time } = state;
  current.abort();
  current = new AbortController();
  const { signal } = current;
  part('desk').classList.toggle('tracing', cell !== null);
  part('trace-body').hidden = button('trace-close').hidden = !cell;
  fieldX.value = String(cell?.x ?? '');
  fieldY.value = String(cell?.y ?? '');
  if (!cell) return update({ step: null });
  // Where frames before the error can be seen, only the failing cell is traced at the error's time.
  const { x, y, t = time } = refusal?.fault ?? {};
  const atError = !state.facts || (x === cell.x && y === cell.y);
  try {
    traced = await traceCell(program, { ...cell, t: atError ? t : time }, signal);
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof Refusal)) throw error;
    traced = { code: '', steps: [], error: error.fault };
  }
  traced.steps = joinNumbers(traced.steps);
  slider.max = String(Math.max(1, traced.steps.length));
  showStep();
}

for (const field of [fieldX, fieldY]) {
  field.addEventListener('input', () => {
    if (!field.value || !fieldX.validity.valid || !fieldY.validity.valid) return;
    update({ cell: { x: Number(fieldX.value), y: Number(fieldY.value) }, playing: false });
  });
}
slider.addEventListener('input', showStep);
button('trace-back').addEventListener('click', () => (slider.stepDown(), showStep()));
button('trace-on').addEventListener('click', () => (slider.stepUp(), showStep()));
button('trace-over').addEventListener('click', () => button('trace-over').ariaDisabled === 'true' || stepOverLoop());
button('trace-close').addEventListener('click', () => (update({ cell: null }), fieldX.focus()));

watchLanguage(() => part('tracer').hidden = !language().traces);
watch(['cell'], follow);
watch(['program', 'time', 'refusal'], () => state.cell && follow());
