// The list of drafts, and starting a new one.
import { open } from './address.js';
import { button, find, make, part } from './dom.js';
import { deleteDraft, listDrafts, saveDraft } from './drafts.js';
import { makeThumbnail } from './runner.js';
import { state } from './state.js';

const dialog = find('drafts-dialog', HTMLDialogElement);

/** @param {import('./drafts.js').Draft} draft */
function makeItem(draft) {
  const { id, program, origin, savedAt } = draft;
  const language = state.languages.find(({ name }) => name === program.lang);
  const when = new Date(savedAt).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });
  const opener = make('button', { type: 'button', className: 'draft', onclick: () => (dialog.close(), open(program, id, origin)) },
    makeThumbnail(program), make('span', {},
      make('code', {}, language?.code_is_picture ? 'A picture' : program.code.slice(0, 120)),
      make('span', { className: 'quiet' }, `${language?.title} · ${when}${id === state.draft ? ' · open now' : ''}`)));
  const remover = make('button', { type: 'button' }, 'Delete');
  remover.addEventListener('click', () => {
    opener.disabled = !opener.disabled;
    (opener.disabled ? deleteDraft : saveDraft)(draft);
    remover.textContent = opener.disabled ? 'Restore' : 'Delete';
  });
  return make('li', {}, opener, remover);
}

button('drafts').addEventListener('click', () => {
  const drafts = listDrafts();
  part('draft-list').replaceChildren(...drafts.map(makeItem));
  part('no-drafts').hidden = drafts.length > 0;
  dialog.showModal();
});

button('new-draft').addEventListener('click', () => {
  dialog.close();
  open({ lang: state.program.lang, code: '', params: {} });
  part('code').focus();
});
