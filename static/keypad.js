// A key for each command. It is one stop for Tab, and the arrow keys move within it.
import { make, part } from './dom.js';
import { editor } from './editor.js';
import { editCode, language, watchLanguage } from './state.js';
import { tokenize } from './tokens.js';

const keypad = part('keypad');
const { field } = editor;
const isTouched = matchMedia('(pointer: coarse)').matches;

/** @param {string} text Empty to delete backward. */
function type(text) {
  const { selectionStart: start, selectionEnd: end } = field;
  editor.replace(text, text || start < end ? start : Math.max(0, start - 1), end);
}

function toggleKeyboard() {
  field.inputMode = field.inputMode === 'none' ? 'text' : 'none';
  field.blur();
  field.focus();
}

/**
 * @param {string} label
 * @param {string} title
 * @param {string} className
 * @param {() => void} onclick
 */
function makeKey(label, title, className, onclick) {
  const key = make('button', { type: 'button', title, ariaLabel: title, className, onclick, tabIndex: -1 }, label);
  // The editor takes the focus, to show its caret.
  key.addEventListener('mousedown', (event) => (event.preventDefault(), field.focus({ preventScroll: true })));
  return key;
}

watchLanguage(() => {
  const { name, commands, reference } = language();
  const keys = [...commands].map((command) => {
    const meaning = reference.find((row) => row.command === command)?.meaning;
    const className = /\d/.test(command) ? 'number digit' : tokenize(command, name)[0].kind;
    return makeKey(command, meaning ? `${command}: ${meaning}` : command, className, () => type(command));
  });
  if (commands) {
    keys.push(makeKey('␣', 'Space', '', () => type(' ')),
      isTouched ? makeKey('abc', 'Show or hide the keyboard', 'small', toggleKeyboard) : makeKey('↵', 'New line', '', () => type('\n')),
      makeKey('⌫', 'Backspace', '', () => type('')), makeKey('✕', 'Clear', '', () => editCode('')));
    keys[0].tabIndex = 0;
  }
  keypad.replaceChildren(...keys);
  keypad.hidden = !commands;
  // A phone's keyboard would cover the picture.
  field.inputMode = commands && isTouched ? 'none' : 'text';
});

// A phone makes room for its own keyboard, and the keypad stands in for that.
field.addEventListener('click', () => field.inputMode === 'none' && keypad.scrollIntoView({ block: 'nearest' }));

keypad.addEventListener('keydown', (event) => {
  const keys = [...keypad.querySelectorAll('button')];
  const at = keys.findIndex((key) => key === event.target);
  const next = {
    ArrowLeft: at - 1, ArrowUp: at - 1, ArrowRight: at + 1, ArrowDown: at + 1, Home: 0, End: -1,
  }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  const key = keys[(next + keys.length) % keys.length];
  keys[at].tabIndex = -1;
  key.tabIndex = 0;
  key.focus();
});
