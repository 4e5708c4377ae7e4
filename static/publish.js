// Publishing to the gallery: a new demo, a remix, or an edit.
import { changeDemo, getDemo, publishDemo, sitePath } from './api.js';
import { button, find, input, make, part, toast } from './dom.js';
import { claim, me, tokenFor } from './identity.js';
import { state, watch } from './state.js';
import { recall, remember } from './storage.js';

const [title, tags, author, claims] = ['name', 'tags', 'author', 'claim'].map((name) => input(`publish-${name}`));
const description = find('publish-description', HTMLTextAreaElement);
const result = part('publish-result');
/** The demo whose labels the form holds, and whether its name is a claimed one. */
let filled = { id: '', isOwned: false };

/** The demo that is being edited, if one is. */
const edited = () => state.origin?.kind === 'edit' ? state.origin.id : '';

/** @param {import('./api.js').Demo} demo */
function announce({ id, duplicate, edit_token: newToken }) {
  const link = make('a', { href: sitePath(`/d/${id}`) }, 'Open its page');
  if (duplicate) return result.replaceChildren('This program is in the gallery already. ', link);
  if (!newToken || remember(`token:${id}`, newToken)) return location.assign(link.href);
  result.replaceChildren('Sent in. ', link, ` This browser cannot keep your edit token, so save it: ${newToken}`);
}

function showNote() {
  const signer = edited() ? undefined : me();
  part('publish-naming').hidden = edited() ? filled.isOwned : Boolean(signer);
  part('publish-claim-label').hidden = Boolean(edited());
  part('publish-note').replaceChildren(
    ...signer ? ['It goes under your name, ', make('bdi', {}, signer.name), '.'] : [],
    edited() ? 'This replaces your demo, at the same address. Its earlier program is kept.' : '',
    edited() || signer ? '' : 'No account is needed. This browser keeps the key to change or delete it.',
    state.photo ? ' Your photo is not published: the demo filters the test card.' : '');
}

async function send() {
  const demo = { ...state.program, title: title.value, author: author.value,
    description: description.value, tags: tags.value };
  remember('author', author.value);
  if (edited()) return announce(await changeDemo(edited(), demo, tokenFor(edited()) ?? ''));
  if (claims.checked && !me()) await claim(author.value);
  showNote();
  announce(await publishDemo({ ...demo, parent: state.origin?.id }, me()?.key));
}

/** @param {unknown} error */
const complain = (error) => result.textContent = error instanceof Error ? error.message : '';

part('publish-form').addEventListener('submit', (event) => {
  if (event.submitter !== button('publish-send')) return;
  event.preventDefault();
  button('publish-send').disabled = true;
  send().catch(complain).finally(() => button('publish-send').disabled = false);
});

/** An edit starts from the labels that the demo has, and anything else from none. */
async function fillForm() {
  const id = edited();
  if (id === filled.id) return;
  const demo = id ? await getDemo(id, tokenFor(id)) : null;
  filled = { id, isOwned: Boolean(demo?.author_id) };
  title.value = demo?.title ?? '';
  description.value = demo?.description ?? '';
  tags.value = demo?.tags.join(' ') ?? '';
  author.value = demo?.author ?? recall('author') ?? '';
}

// The dialog waits for them, so that an update cannot blank what has not arrived.
button('publish').addEventListener('click', () => fillForm().then(() => {
  showNote();
  result.textContent = '';
  find('publish-dialog', HTMLDialogElement).showModal();
}, toast));

author.value = recall('author') ?? '';
watch(['origin'], () => {
  button('publish').textContent = button('publish-send').textContent = edited() ? 'Update demo' : 'Publish';
});
watch(['refusal', 'program'], () => button('publish').disabled = state.refusal !== null || !state.program.code.trim());
