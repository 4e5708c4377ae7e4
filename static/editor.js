// Ties the text editor to the program: its size, and the mark on a failing or traced command.
import { CodeEditor, placeOf } from './code_editor.js';
import { button, find, part } from './dom.js';
import { makeNumbersMovable, nudge, numberAtCaret } from './numbers.js';
import { editCode, language, state, update, watch, watchLanguage } from './state.js';
import { commandsOf } from './tokens.js';

export const editor = new CodeEditor(find('code', HTMLTextAreaElement), part('mirror'));
const { field } = editor;

function findMark() {
  const { fault, code = '' } = state.busy ? {} : state.refusal ?? {};
  const place = state.step ?? (fault?.position ? { code, position: fault.position } : null);
  if (!place) return null;
  const start = placeOf(field.value, place.code, place.position, Boolean(language().commands));
  return { start, end: start + 1, className: state.step || fault?.kind === 'halt' ? 'current' : 'failed' };
}

function showSize() {
  const { commands, max_code: limit } = language();
  const size = state.facts?.size
    ?? new Blob([commands ? commandsOf(editor.tokens) : field.value]).size;
  part('size').textContent = size > limit / 2 ? `${size} of ${limit} bytes` : `${size} byte${size === 1 ? '' : 's'}`;
}

editor.onedit = editCode;
editor.oncaret = () => update({ caret: field.selectionEnd });
makeNumbersMovable(editor);

for (const [id, amount] of Object.entries({ 'nudge-down': -1, 'nudge-up': 1 })) {
  button(id).addEventListener('click', () => nudge(editor, amount));
  button(id).addEventListener('mousedown', (event) => event.preventDefault());
}

watchLanguage(() => {
  const { commands, code_is_picture: isPicture } = language();
  field.parentElement?.classList.toggle('wordy', !commands);
  part('text-editor').hidden = part('size').hidden = isPicture;
});

watch(['program'], () => {
  const { lang, code } = state.program;
  editor.show(language().code_is_picture ? '' : code, lang);
  if (state.caret !== null) update({ caret: field.selectionEnd });
  else if (field.selectionEnd < code.length) field.setSelectionRange(code.length, code.length);
});
watch(['program', 'refusal', 'busy', 'step'], () => {
  editor.mark = findMark();
  editor.paint();
});
watch(['program', 'facts'], showSize);
watch(['program', 'caret'], () => part('nudge').hidden = state.caret === null || !numberAtCaret(editor));
