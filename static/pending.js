// The page of a demo that is not on show. Its author sees it here, with its status.
import { deleteDemo, getDemo, posterUrl, queryOf, sitePath } from './api.js';
import { button, make, part, toast } from './dom.js';
import { tokenFor } from './identity.js';

const id = part('main').dataset.id ?? '';
const token = tokenFor(id) ?? '';
const demo = token ? await getDemo(id, token).catch(() => null) : null;

if (demo) {
  const isPending = demo.status === 'pending';
  part('unknown').hidden = true;
  part('own').hidden = false;
  part('own-title').textContent = document.title = demo.title;
  part('status').textContent = isPending
    ? 'Waiting for a moderator. Only you can see it, and it will be at this address once it is approved.'
    : 'A moderator has removed it.';
  part('own-about').textContent = demo.description;
  part('own-code').textContent = demo.layout;
  part('own-code').hidden = demo.lang === 'floater';
  part('own-picture').append(make('img', { src: posterUrl(demo), alt: '' }));
  part('changes').hidden = !isPending;
  part('edit').setAttribute('href', sitePath(`/?edit=${id}#${demo.lang}/?${queryOf({ ...demo.params, code: demo.layout })}`));
  button('delete').addEventListener('click', () => {
    if (confirm('Delete this demo for good?')) deleteDemo(id, token).then(() => location.assign(sitePath('/gallery')), toast);
  });
}
