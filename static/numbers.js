// Changing a number in the editor by dragging it sideways, or by Alt with the up and down keys.
import { tokenAt } from './tokens.js';

/**
 * @import {CodeEditor} from './code_editor.js'
 * @import {Token} from './tokens.js'
 */

const DRAG_STARTS_PX = 4;
const PX_PER_STEP = 3;
const LARGEST = 2 ** 31 - 1;

/** @param {Token | undefined} token */
const isNumber = (token) => token?.kind === 'number' && /^N?\d*$/i.test(token.text);
/** @param {Token} token */
const valueOf = ({ text }) => Number(text.replace(/N/i, ''));

/** @param {CodeEditor} editor */
export function numberAtCaret({ tokens, field }) {
  return tokenAt(tokens.filter(isNumber), field.selectionEnd);
}

/**
 * @param {CodeEditor} editor
 * @param {Token} token
 * @param {number} value
 */
function setNumber(editor, { text, start, end }, value) {
  const changed = text.replace(/\d*$/, String(Math.max(0, Math.min(value, LARGEST))));
  if (changed !== text) editor.replace(changed, start, end, `number at ${start}`);
}

/**
 * @param {CodeEditor} editor
 * @param {number} amount
 */
export function nudge(editor, amount) {
  const token = numberAtCaret(editor);
  if (token) setNumber(editor, token, valueOf(token) + amount);
}

/** @param {CodeEditor} editor */
export function makeNumbersMovable(editor) {
  const { field } = editor;
  /** @type {{start: number, value: number, x: number, hasMoved: boolean} | null} */
  let drag = null;

  field.addEventListener('keydown', (event) => {
    const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!event.altKey || !direction || !numberAtCaret(editor)) return;
    event.preventDefault();
    nudge(editor, direction * (event.shiftKey ? 10 : 1));
  });

  field.addEventListener('pointerdown', (event) => {
    const token = editor.tokenUnder(event);
    const isPlain = !event.button && !event.shiftKey;
    drag = token && isPlain && isNumber(token)
      ? { start: token.start, value: valueOf(token), x: event.clientX, hasMoved: false }
      : null;
  });
  field.addEventListener('pointermove', (event) => {
    if (!event.buttons) field.classList.toggle('over-number', isNumber(editor.tokenUnder(event)));
  });
  addEventListener('pointermove', (event) => {
    const token = drag && editor.tokens.find(({ start }) => start === drag?.start);
    if (!drag || !token) return;
    const distance = event.clientX - drag.x;
    drag.hasMoved ||= Math.abs(distance) >= DRAG_STARTS_PX;
    if (!drag.hasMoved) return;
    field.classList.add('dragging'); // This hides the selection that the browser is making.
    const step = Math.max(1, 10 ** (String(drag.value).length - 3));
    setNumber(editor, token, drag.value + step * Math.round(distance / PX_PER_STEP));
  });
  for (const type of ['pointerup', 'pointercancel']) {
    addEventListener(type, () => {
      const token = drag?.hasMoved && editor.tokens.find(({ start }) => start === drag?.start);
      if (token) field.setSelectionRange(token.end, token.end);
      field.classList.remove('dragging');
      drag = null;
    });
  }
}
