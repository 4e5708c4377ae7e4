// Publishing to the gallery. ?remix=ID names a parent, and ?edit=ID a demo of this browser's own.
import { changeDemo, getDemo, publishDemo, sitePath } from './api.js';
import { button, find, make, part } from './dom.js';
import { state, watch } from './state.js';
import { recall, remember } from './storage.js';

const form = find('publish-form', HTMLFormElement);
const [title, author] = form.querySelectorAll('input');
const result = part('publish-result');

const query = new URLSearchParams(location.search);
const editedId = query.get('edit') ?? '';
/** @type {string | undefined} */
const token = recall(`token:${editedId}`);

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
  announce(await (token ? changeDemo(editedId, demo, token) : publishDemo({ ...demo, parent: query.get('remix') })));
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
    token ? 'This replaces your demo, at the same address.' : 'No account is needed. This browser keeps the key to change or delete it.',
    state.photo ? 'Your photo is not published: the demo filters the test card.' : '',
  ].join(' ');
  result.textContent = '';
  find('publish-dialog', HTMLDialogElement).showModal();
});

author.value = recall('author') ?? '';
if (token) {
  button('publish').textContent = button('publish-send').textContent = 'Update demo';
  getDemo(editedId, token).then((demo) => {
    title.value = demo.title;
    author.value = demo.author;
  }, complain);
}
watch(['refusal'], () => button('publish').disabled = state.refusal !== null);
