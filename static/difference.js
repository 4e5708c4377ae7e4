// What a remix changed, by the longest common subsequence of the two programs' tokens.
import { make } from './dom.js';
import { tokenize } from './tokens.js';

/** Past this many pairs of tokens no table is made, and only a common start is found. */
const MAX_PAIRS = 2_000_000;
/** A shorter match between two changes is chance, and would only make them hard to read. */
const LEAST_KEPT = 3;

/**
 * @param {string[]} a
 * @param {string[]} b
 * @returns {{removed: string, added: string, kept: string}[]} Each change, and what follows it.
 */
function compare(a, b) {
  const width = b.length + 1;
  const longest = new Uint16Array(a.length * b.length > MAX_PAIRS ? 0 : (a.length + 1) * width);
  for (let i = a.length - 1; longest.length && i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      const at = i * width + j;
      longest[at] = a[i] === b[j]
        ? longest[at + width + 1] + 1
        : Math.max(longest[at + width], longest[at + 1]);
    }
  }
  const runs = [{ removed: '', added: '', kept: '' }];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    let run = runs[runs.length - 1];
    if (a[i] === b[j]) {
      run.kept += a[i++];
      j++;
      continue;
    }
    if (run.kept.length >= LEAST_KEPT || (run.kept && !run.removed && !run.added)) {
      runs.push(run = { removed: '', added: '', kept: '' });
    }
    Object.assign(run, { removed: run.removed + run.kept, added: run.added + run.kept, kept: '' });
    const removes = i < a.length
      && (j === b.length || longest[(i + 1) * width + j] >= longest[i * width + j + 1]);
    if (removes) run.removed += a[i++];
    else run.added += b[j++];
  }
  return runs;
}

/**
 * @param {string} before
 * @param {string} after
 * @param {string} lang
 * @returns {(Node | string)[]}
 */
export function showDifference(before, after, lang) {
  const [a, b] = [before, after].map((code) => tokenize(code, lang).map(({ text }) => text));
  return compare(a, b).flatMap(({ removed, added, kept }) =>
    [removed && make('del', {}, removed), added && make('ins', {}, added), kept]);
}
