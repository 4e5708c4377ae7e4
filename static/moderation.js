// The moderator's page. The token stays in its field, and is stored nowhere.
import { getDemo, getQueue, getSummary, judge, undoAction } from './api.js';
import { button, find, input, make, part, toast } from './dom.js';
import { dateOf, makeCase } from './moderation_cases.js';

/** @typedef {import('./api.js').Demo | import('./api.js').Comment} Post */

/** The server's limit on one action. */
const MAX_BULK = 500;
/** @type {Record<string, [label: string, done: string]>} */
const VERDICTS = {
  approve: ['Approve', 'Approved'], remove: ['Remove', 'Removed'], ban: ['Ban the sender', 'Banned the sender of'],
  feature: ['Feature', 'Featured'], unfeature: ['Unfeature', 'Unfeatured'],
};

const queue = find('queue', HTMLSelectElement);
/** @type {Map<string, {post: Post, item: HTMLElement}>} What is listed, by id. */
const cases = new Map();
let [cursor, lastAction] = ['', 0];

const token = () => input('token').value;
const boxes = () => [...part('cases').querySelectorAll('input')];
/** @type {(label: string, action: () => Promise<unknown>) => HTMLElement} */
const makeButton = (label, action) => make('button', { type: 'button', onclick: () => action().catch(toast) }, label);

/** @param {Post} post */
function addCase(post) {
  const verdicts = [
    (post.status !== 'public' || post.reports?.length) && 'approve', post.status !== 'removed' && 'remove', 'ban',
    'title' in post && post.status === 'public' && (post.featured ? 'unfeature' : 'feature'),
  ].filter((verdict) => typeof verdict === 'string');
  const item = makeCase(post,
    verdicts.map((verdict) => makeButton(VERDICTS[verdict][0], () => decide(verdict, [post]))));
  const old = cases.get(post.id)?.item;
  if (old) old.replaceWith(item);
  else part('cases').append(item);
  cases.set(post.id, { post, item });
}

async function showSummary() {
  const { actions, bans, ...counts } = await getSummary(token());
  for (const option of queue.options) {
    const [status, kind = 'demos'] = option.value.split(' ');
    option.textContent = `${option.textContent?.replace(/ \(.*/, '')} (${counts[kind === 'demos' ? 'demos' : 'comments'][status]})`;
  }
  const { demos, comments } = counts;
  part('waiting').textContent = `Demos waiting: ${demos.pending + demos.reported}. Comments: ${comments.pending + comments.reported}.`;
  part('actions').replaceChildren(...actions.map(({ action, verdict, created, changes, post }) => make('li', { className: 'row' },
    make('span', {}, `${dateOf(created)}: ${verdict} “`, make('bdi', {}, post), changes > 1 ? `” and ${changes - 1} more` : '”'),
    makeButton('Undo', () => undo(action)))));
  part('bans').replaceChildren(...bans.map(({ id, created, author, post }) => make('li', { className: 'row' },
    make('span', {}, `${dateOf(created)}: `, make('bdi', {}, author || 'No claimed name'), ', for “', make('bdi', {}, post), '”'),
    makeButton('Lift the ban', () => judge('unban', [{ id }], token()).then(showSummary)))));
  part('desk').hidden = false;
}

async function showMore() {
  const [status, kind = 'demos'] = queue.value.split(' ');
  const page = await getQueue(kind, { status, cursor, q: input('search').value }, token());
  if (!cursor) {
    cases.clear();
    part('cases').replaceChildren();
    input('all').checked = false;
  }
  (page.demos ?? page.comments ?? []).forEach(addCase);
  cursor = page.next ?? '';
  button('more').hidden = !page.next;
  part('nothing').hidden = cases.size > 0;
}

async function refresh() {
  cursor = '';
  await showMore();
  await showSummary();
}

/** @param {number} action */
async function undo(action) {
  const { changes } = await undoAction(action, token());
  await refresh();
  button('undo').hidden = true;
  toast(`Undone: ${changes} put back.`);
}

/**
 * @param {string} verdict
 * @param {Post[]} posts
 */
async function decide(verdict, posts) {
  if (!posts.length || posts.length > MAX_BULK) return toast(`Select from 1 to ${MAX_BULK} first.`);
  const items = posts.map((post) => ({ id: post.id, version: 'version' in post ? post.version : undefined }));
  const { action, changes, refused, unknown_senders: unknown }
    = await judge(verdict, items, token());
  lastAction = action ?? 0;
  button('undo').hidden = !action;
  // The moderator keeps their place in the list, unless a ban has changed any amount of it.
  for (const { id, ...post } of verdict === 'ban' ? [] : posts) {
    if (verdict.endsWith('feature') || refused.some((refusal) => refusal.id === id)) {
      await getDemo(id, token())
        .then((demo) => addCase({ ...demo, reports: post.reports }), () => {});
    } else {
      cases.get(id)?.item.remove();
      cases.delete(id);
    }
  }
  await (verdict === 'ban' || !cases.size ? refresh() : showSummary());
  const [first] = posts;
  const what = posts.length > 1 ? String(posts.length - refused.length) : 'title' in first ? `“${first.title}”` : 'the comment';
  toast([
    refused.length + unknown < posts.length && `${VERDICTS[verdict][1]} ${what}${verdict === 'ban' ? `, and removed ${changes}` : ''}.`,
    unknown && `Removed ${unknown} whose sender is not known, so nobody is banned for that.`,
    refused.length && refused[0].error.message,
  ].filter(Boolean).join(' '));
  if (action) button('undo').focus({ preventScroll: true });
}

/** @param {Event} event */
function showFirst(event) {
  event.preventDefault();
  input('search').disabled = queue.value.includes('comments');
  toast('');
  if (token()) refresh().catch(toast);
}

part('bulk').append(...['approve', 'remove', 'ban'].map((verdict) => makeButton(`${VERDICTS[verdict][0].split(' ')[0]} selected`,
  () => decide(verdict, boxes()
    .flatMap(({ checked, value }) => (checked && cases.get(value)?.post) || [])))));
input('all').addEventListener('change', () => boxes().forEach((box) => box.checked = input('all').checked));
part('sign-in').addEventListener('submit', showFirst);
queue.addEventListener('change', showFirst);
button('more').addEventListener('click', () => showMore().catch(toast));
button('undo').addEventListener('click', () => undo(lastAction).catch(toast));
