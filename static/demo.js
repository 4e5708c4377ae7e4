// A demo's page: like, report and, for its author, edit and delete.
import './gallery.js';
import './share.js';
import { deleteDemo, likeDemo, report, sitePath } from './api.js';
import { startComments } from './comments.js';
import { button, find, input, part, textOf, toast } from './dom.js';
import { me, tokenFor } from './identity.js';
import { recall } from './storage.js';

const { id = '', owner } = part('demo').dataset;
const dialog = find('report-dialog', HTMLDialogElement);
const isWritable = !button('like').disabled;
/** The comment that is being reported; empty for the demo. */
let reported = '';

button('like').addEventListener('click', () => {
  likeDemo(id, button('like').getAttribute('aria-pressed') !== 'true').then(({ likes, liked }) => {
    button('like').setAttribute('aria-pressed', String(liked));
    part('likes').textContent = String(likes);
  }, toast);
});

/** @param {string} comment */
function askWhy(comment) {
  reported = comment;
  part('report-title').textContent = `Report this ${comment ? 'comment' : 'demo'}`;
  dialog.returnValue = input('reason').value = '';
  dialog.showModal();
}

button('report').addEventListener('click', () => askWhy(''));
dialog.addEventListener('close', () => {
  if (dialog.returnValue !== 'send') return;
  /** @param {unknown} news */
  const say = (news) => reported ? part('comment-result').textContent = textOf(news) : toast(news);
  report(id, reported, input('reason').value).then(() => say('Thank you. Your report was sent.'), say);
});

const isOwn = recall(`token:${id}`) || (owner && owner === me()?.id);
part('edit').hidden = button('delete').hidden = !isOwn || !isWritable;
button('delete').addEventListener('click', () => {
  if (confirm('Delete this demo for good?')) deleteDemo(id, tokenFor(id) ?? '').then(() => location.assign(sitePath('/gallery')), toast);
});

if (isWritable && document.getElementById('comments')) startComments(askWhy);
if (document.getElementById('code')) import('./demo_program.js');
