// The program read back as a formula.
import { make, part } from './dom.js';
import { language, state, watch, watchLanguage } from './state.js';

/** @param {string} line */
function makeLine(line) {
  const [name] = line.split(' ');
  return make('div', {}, make('b', { className: `channel ${name}` }, name), line.slice(name.length));
}

watchLanguage(() => part('formula').hidden = !language().traces);

// Not while the program is yet to be drawn, or it would flicker with each keystroke.
watch(['facts', 'refusal', 'busy'], () => {
  if (state.busy && !state.facts) return;
  const lines = state.facts?.formula_lines ?? [];
  const excuse = state.facts ? 'It has no short formula.' : 'It will show once the program runs.';
  part('formula-lines').replaceChildren(...lines.length ? lines.map(makeLine) : [make('span', { className: 'quiet' }, excuse)]);
});
