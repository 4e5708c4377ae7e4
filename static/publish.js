// Publishing to the gallery: a new demo, a remix, or an edit.
import { changeDemo, getDemo, publishDemo, sitePath } from './api.js';
import { button, find, make, part } from './dom.js';
import { state, watch } from './state.js';
import { recall, remember, tokenFor } from './storage.js';

const form = find('publish-form', HTMLFormElement);
const [title, author] = form.querySelectorAll('input');
const result = part('publish-result');

/** The demo that is being edited, if one is. */
const edited = () => state.origin?.kind === 'edit' ? state.origin.id : '';

/** @param {import('./api.js').Demo} demo */
function announce({ id, status, duplicate, edit_token: newToken }) {
  const link = make('a', { href: sitePath(`/d/${id}`) }, 'Open its page');
  if (duplicate) return result.replaceChildren('This program is in the gallery already. ', link);
  const kept = !newToken || remember(`token:${id}`, newToken);
  if (kept && status === 'public') return location.assign(link.href);
  result.replaceChildren(
    ...status === 'public' ? ['Published. ', link] : [`Sent in. It will be at ${link.pathname} once a moderator approves it.`],
    kept ? '' : ` This browser cannot keep your edit token, so save it: ${newToken}`);
}

async function send() {
  const demo = { ...state.program, title: title.value, author: author.value };
  remember('author', author.value);
  announce(await (edited()
    ? changeDemo(edited(), demo, tokenFor(edited()) ?? '')
    : publishDemo({ ...demo, parent: state.origin?.id })));
}

/** @param {unknown} error */
const complain = (error) => result.textContent = error instanceof Error ? error.message : '';

form.addEventListener('submit', (event) => {
  if (event.submitter !== button('publish-send')) return;
  event.preventDefault();
  button('publish-send').disabled = true;
  send().catch(complain).finally(() => button('publish-send').disabled = false);
});

button('publish').addEventListener('click', () => {
  part('publish-note').textContent = [
    edited() ? 'This replaces your demo, at the same address.' : 'No account is needed. This browser keeps the key to change or delete it.',
    state.photo ? 'Your photo is not published: the demo filters the test card.' : '',
  ].join(' ');
  result.textContent = '';
  find('publish-dialog', HTMLDialogElement).showModal();
});

author.value = recall('author') ?? '';
let filledFor = '';
watch(['origin'], () => {
  const id = edited();
  button('publish').textContent = button('publish-send').textContent = id ? 'Update demo' : 'Publish';
  if (id === filledFor) return;
  filledFor = id;
  title.value = '';
  if (!id) return;
  getDemo(id, tokenFor(id)).then((demo) => {
    title.value = demo.title;
    author.value = demo.author;
  }, complain);
});
watch(['refusal'], () => button('publish').disabled = state.refusal !== null);
