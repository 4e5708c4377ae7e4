// Claiming a name, and looking after its key.
import { attachDemo, getDemo, getMe, replaceKey, sitePath } from './api.js';
import { button, copy, input, make, part, toast } from './dom.js';
import { become, claim, forgetMe, me } from './identity.js';
import { keysWith, recall } from './storage.js';

/** @import {Demo} from './api.js' */

/** @param {Demo} demo */
const linkTo = ({ id, title }) => make('a', { href: sitePath(`/d/${id}`) }, make('bdi', {}, title));

/**
 * @param {string} id A list's, in a section that is hidden while it is empty.
 * @param {HTMLElement[]} items
 */
function fill(id, items) {
  part(id).replaceChildren(...items);
  part(`${id}-section`).hidden = !items.length;
}

/** @returns {Promise<Demo[]>} Those that this browser published under no claimed name. */
async function looseDemos() {
  const found = await Promise.all(keysWith('token:').map((key) =>
    getDemo(key.slice('token:'.length), recall(key)).catch(() => null)));
  return found.flatMap((demo) => demo && !demo.author_id ? demo : []);
}

async function show() {
  const author = me();
  part('stranger').hidden = Boolean(author);
  part('known').hidden = !author;
  if (!author) return;
  part('own-name').textContent = author.name;
  part('own-page').setAttribute('href', sitePath(`/a/${author.id}`));
  input('key').value = author.key;
  const { pending } = await getMe(author.key);
  fill('pending', pending.map((demo) => make('li', {}, linkTo(demo))));
  fill('loose', (await looseDemos()).map((demo) => make('li', { className: 'row' }, linkTo(demo), make('button', {
    type: 'button',
    onclick: () => run(() => attachDemo(demo.id, recall(`token:${demo.id}`), author.key), 'It is yours now.'),
  }, 'Put it under my name'))));
}

/**
 * @param {() => unknown} change
 * @param {string} news
 */
async function run(change, news) {
  try {
    await change();
    await show();
    toast(news);
  } catch (error) {
    toast(error);
  }
}

part('claim-form').addEventListener('submit', (event) => {
  event.preventDefault();
  run(() => claim(input('name').value), 'The name is yours. Save its key somewhere safe.');
});
part('key-form').addEventListener('submit', (event) => {
  event.preventDefault();
  const key = input('given-key').value.trim();
  run(async () => become({ ...await getMe(key).catch((error) =>
    Promise.reject(error.fault?.kind === 'unauthorized' ? new Error('That is no author’s key.') : error)), key }), 'Welcome back.');
});
button('copy-key').addEventListener('click', () => copy(input('key').value));
button('replace-key').addEventListener('click', () => {
  if (!confirm('Replace your key? The old one will stop working, on every device.')) return;
  run(async () => become(await replaceKey(input('key').value)), 'This is your new key.');
});
button('forget-key').addEventListener('click', () => {
  if (confirm('Forget the key here? Without a copy of it, the name is lost.')) run(forgetMe, '');
});

show().catch(toast);
