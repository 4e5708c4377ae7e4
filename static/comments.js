// Posting, deleting and reporting comments. The page comes with those that are on show.
import { deleteComment, getComments, postComment, sitePath } from './api.js';
import { button, find, input, make, part, textOf } from './dom.js';
import { claim, me } from './identity.js';

const id = part('demo').dataset.id ?? '';
const field = find('comment-text', HTMLTextAreaElement);

/** @param {unknown} news */
const say = (news) => part('comment-result').textContent = textOf(news);

/** @param {import('./api.js').Comment} comment */
function makeComment({ id: commentId, text, author, author_id: owner, status }) {
  const item = make('li', { id: `c-${commentId}` },
    make('p', { className: 'row' },
      make('a', { className: 'claimed', href: sitePath(`/a/${owner}`) }, make('bdi', {}, author)),
      make('span', { className: 'quiet' }, status === 'pending' ? 'waiting for a moderator' : 'just now')),
    make('p', { className: 'written', dir: 'auto' }, text));
  Object.assign(item.dataset, { id: commentId, owner });
  return item;
}

/** @param {(comment: string) => void} report */
export function startComments(report) {
  /** @param {HTMLElement} item */
  function addButton(item) {
    const { id: commentId = '', owner } = item.dataset;
    const author = me();
    const remove = () => confirm('Delete your comment?')
      && deleteComment(id, commentId, author?.key ?? '').then(() => item.remove(), say);
    const isOwn = owner === author?.id;
    item.firstElementChild?.append(make('button', { type: 'button', className: 'plain', onclick: isOwn ? remove : () => report(commentId) },
      isOwn ? 'Delete' : 'Report', make('span', { className: 'unseen' }, ' this comment')));
    return item;
  }

  function showName() {
    part('comment-name-label').hidden = input('comment-name').disabled = Boolean(me());
    part('commenter').replaceChildren(...me() ? ['as ', make('bdi', {}, me()?.name ?? '')] : []);
  }

  async function post() {
    if (!me()) await claim(input('comment-name').value);
    showName();
    part('comments').append(addButton(makeComment(await postComment(id, field.value, me()?.key ?? ''))));
    field.value = '';
    say('');
  }

  async function showPending() {
    for (let cursor = me() ? '' : null; cursor !== null;) {
      const { comments, next } = await getComments(id, cursor, me()?.key);
      part('comments').append(...comments.filter(({ status }) => status === 'pending').map(makeComment).map(addButton));
      cursor = next;
    }
  }

  part('comments').querySelectorAll('li').forEach(addButton);
  part('comment-form').hidden = false;
  part('comment-form').addEventListener('submit', (event) => {
    event.preventDefault();
    button('comment-send').disabled = true;
    post().catch(say).finally(() => button('comment-send').disabled = false);
  });
  showName();
  showPending().catch(say);
}
