// A demo's page: like, report and, for its author, edit and delete.
import './gallery.js';
import './share.js';
import { deleteDemo, likeDemo, reportDemo, sitePath } from './api.js';
import { button, find, input, part, toast } from './dom.js';
import { recall } from './storage.js';

const id = part('demo').dataset.id ?? '';
const dialog = find('report-dialog', HTMLDialogElement);
/** @type {string | undefined} */
const token = recall(`token:${id}`);

button('like').addEventListener('click', () => {
  likeDemo(id, button('like').getAttribute('aria-pressed') !== 'true').then(({ likes, liked }) => {
    button('like').setAttribute('aria-pressed', String(liked));
    part('likes').textContent = String(likes);
  }, toast);
});

button('report').addEventListener('click', () => {
  dialog.returnValue = '';
  dialog.showModal();
});
dialog.addEventListener('close', () => {
  if (dialog.returnValue !== 'send') return;
  reportDemo(id, input('reason').value).then(() => toast('Thank you. Your report was sent.'), toast);
});

part('edit').hidden = button('delete').hidden = !token || button('like').disabled;
button('delete').addEventListener('click', () => {
  if (token && confirm('Delete this demo for good?')) deleteDemo(id, token).then(() => location.assign(sitePath('/gallery')), toast);
});
