// The program on a demo's page: editable in place, and beside what it changed of its parent.
import { queryOf, sitePath } from './api.js';
import { CodeEditor, placeOf } from './code_editor.js';
import { find, part } from './dom.js';
import { makeNumbersMovable } from './numbers.js';

const { id, lang = '', code = '', params: query, parentCode } = part('demo').dataset;
const params = Object.fromEntries(new URLSearchParams(query));
const editor = new CodeEditor(find('code', HTMLTextAreaElement), part('mirror'));
editor.field.readOnly = false;
editor.show(editor.field.value, lang);
makeNumbersMovable(editor);

/** @param {string} text */
editor.onedit = async (text) => {
  const fragment = `#${lang}/?${queryOf({ ...params, code: text })}`;
  for (const kind of ['remix', 'edit']) part(kind).setAttribute('href', sitePath(`/?${kind}=${id}${fragment}`));
  const { drawEdit } = await import('./live_edit.js');
  const refusal = await drawEdit({ lang, code: text, params });
  if (refusal === undefined) return;
  const position = refusal?.fault.position;
  const start = position ? placeOf(text, refusal.code ?? '', position, lang !== 'ix') : -1;
  editor.mark = position ? { start, end: start + 1, className: 'failed' } : null;
  editor.paint();
  part('edit-note').textContent = refusal?.message ?? 'Only you see this edit. Remix takes it to the playground, to keep or publish.';
  part('edit-note').classList.toggle('failed', refusal !== null);
};

if (parentCode) {
  const { showDifference } = await import('./difference.js');
  part('difference').replaceChildren(...showDifference(parentCode, code, lang));
  part('changed').hidden = parentCode === code;
}
