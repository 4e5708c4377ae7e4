// The text editor, its keypad, and the mark on a failing or traced command.
import { openLink } from './address.js';
import { find, make, part, toast } from './dom.js';
import { editCode, language, state, watch, watchLanguage } from './state.js';

const field = find('code', HTMLTextAreaElement);

/**
 * Where a position in the code as it was understood lies in the text as typed.
 * @param {string[]} typed
 * @param {string} understood
 * @param {number} position
 */
function indexOf(typed, understood, position) {
  if (!language().commands) return position - 1;
  for (let index = 0, matched = 0; index < typed.length; index++) {
    if (typed[index].toUpperCase() === understood[matched] && ++matched === position) return index;
  }
  return position - 1;
}

function showMark() {
  const typed = [...field.value];
  const { fault, code = '' } = state.busy ? {} : state.refusal ?? {};
  const place = state.step ?? (fault?.position ? { code, position: fault.position } : null);
  const index = place ? indexOf(typed, place.code, place.position) : typed.length;
  const className = state.step || fault?.kind === 'halt' ? '' : 'failed';
  const mark = index < typed.length ? make('mark', { className }, typed[index]) : '';
  part('mirror').replaceChildren(typed.slice(0, index).join(''), mark, `${typed.slice(index + 1).join('')}\u200b`);
}

function showSize() {
  const { commands, max_code: limit } = language();
  const counted = commands ? [...field.value.toUpperCase()].filter((letter) => commands.includes(letter)).join('') : field.value;
  const size = state.facts?.size ?? new Blob([counted]).size;
  part('size').textContent = size > limit / 2 ? `${size} of ${limit} bytes` : `${size} byte${size === 1 ? '' : 's'}`;
}

/** @param {string} text Empty to delete backward. */
function type(text) {
  const { selectionStart: start, selectionEnd: end } = field;
  field.setRangeText(text, text || start < end ? start : Math.max(0, start - 1), end, 'end');
  editCode(field.value);
}

/**
 * @param {string} label
 * @param {string} title
 * @param {() => void} onclick
 */
function makeKey(label, title, onclick) {
  const key = make('button', { type: 'button', title, onclick, className: /\d/.test(label) ? 'digit' : '' }, label);
  key.setAttribute('aria-label', title);
  // The caret stays where it is, and a phone's keyboard stays as it is.
  key.addEventListener('mousedown', (event) => event.preventDefault());
  return key;
}

watchLanguage(() => {
  const { commands, reference, code_is_picture: isPicture } = language();
  const keys = [...commands].map((command) => {
    const meaning = reference.find((row) => row.command === command)?.meaning;
    return makeKey(command, meaning ? `${command}: ${meaning}` : command, () => type(command));
  });
  part('keypad').replaceChildren(...keys, ...commands ? [makeKey('⌫', 'Backspace', () => type('')), makeKey('✕', 'Clear', () => editCode(''))] : []);
  field.parentElement?.classList.toggle('wordy', !commands);
  part('text-editor').hidden = isPicture;
});

watch(['program'], () => {
  const text = language().code_is_picture ? '' : state.program.code;
  if (field.value !== text) field.value = text;
});
watch(['program', 'refusal', 'busy', 'step'], showMark);
watch(['program', 'facts'], showSize);

field.addEventListener('input', () => editCode(field.value));
field.addEventListener('paste', (event) => {
  const pasted = event.clipboardData?.getData('text').trim() ?? '';
  if (!/^(\[.*\]\(|[<("'“`]*)https?:\/\/\S+$/.test(pasted)) return;
  event.preventDefault();
  openLink(pasted).catch((error) => (type(pasted), toast(error)));
});
