// The moderators' queues. The token stays in its field, and is stored nowhere.
import { getQueue, judgeDemo, posterUrl } from './api.js';
import { button, find, input, make, part, sharpenIfTiny, toast } from './dom.js';
import { Refusal } from './refusal.js';

const queue = find('queue', HTMLSelectElement);
let cursor = '';

/** @param {import('./api.js').Demo} demo */
function makeCase(demo) {
  const poster = make('img', { loading: 'lazy', src: posterUrl(demo), alt: 'Open the picture', width: 256, height: 256 });
  const item = make('li', { className: 'card' },
    make('a', { href: demo.urls.share ?? '', target: '_blank' }, make('span', { className: 'screen' }, sharpenIfTiny(poster))),
    make('bdi', { className: 'card-title' }, demo.title),
    make('bdi', { className: 'quiet' }, demo.author),
    ...(demo.reports ?? []).map(({ reason }) => make('p', { className: 'quiet' }, `Reported: ${reason || 'no reason given'}`)));
  const verdicts = [['approve', 'Approve'], ['remove', 'Remove']].map(([verdict, label]) => make('button', {
    type: 'button',
    onclick: () => judgeDemo(demo, verdict, input('token').value).then(() => {
      item.remove();
      toast(`${label}d “${demo.title}”.`);
    }, (error) => {
      if (error instanceof Refusal && error.demo) item.replaceWith(makeCase(error.demo));
      toast(error);
    }),
  }, label));
  item.append(make('div', { className: 'row' }, ...verdicts));
  return item;
}

async function showMore() {
  const { demos, next } = await getQueue(queue.value, cursor, input('token').value);
  part('cases')[cursor ? 'append' : 'replaceChildren'](...demos.map(makeCase));
  cursor = next ?? '';
  button('more').hidden = !next;
  toast(demos.length ? '' : `No demo is ${queue.value}.`);
}

/** @param {Event} event */
function showFirst(event) {
  event.preventDefault();
  cursor = '';
  if (input('token').value) showMore().catch(toast);
}

part('sign-in').addEventListener('submit', showFirst);
queue.addEventListener('change', showFirst);
button('more').addEventListener('click', () => showMore().catch(toast));
