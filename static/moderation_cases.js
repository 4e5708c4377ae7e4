// A demo or a comment as a moderator sees it.
import { posterUrl, sitePath } from './api.js';
import { make, sharpenIfTiny } from './dom.js';

/** @import {Comment, Demo} from './api.js' */

/** @param {string} time */
export const dateOf = (time) => new Date(time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });

/** @param {Demo | Comment} post */
function makeFacts({ author, author_id: owner, created, status }) {
  return make('p', { className: 'quiet' }, make('bdi', {}, author || 'No name'),
    ` · ${owner ? 'claimed' : 'unclaimed'} · ${dateOf(created)} · ${status}`);
}

/** @param {Demo} demo */
function describeDemo(demo) {
  const { title, description, tags, lang, layout, featured, likes } = demo;
  return [
    make('bdi', { className: 'card-title' }, title), makeFacts(demo),
    make('p', { className: 'quiet' }, `${lang} · ${likes} likes${featured ? ' · featured' : ''}`,
      ...tags.flatMap((tag) => [' ', make('bdi', {}, `#${tag}`)])),
    description && make('p', { className: 'written', dir: 'auto' }, description),
    lang === 'floater' ? '' : make('pre', { className: 'listing', tabIndex: 0 }, layout),
  ];
}

/** @param {Comment} comment */
function describeComment(comment) {
  return [
    make('p', { className: 'written card-title', dir: 'auto' }, comment.text), makeFacts(comment),
    make('p', { className: 'quiet' }, 'On ', make('a', { href: sitePath(`/d/${comment.demo}`), target: '_blank' }, make('bdi', {}, comment.demo_title))),
  ];
}

/**
 * @param {Demo | Comment} post
 * @param {HTMLElement[]} buttons
 */
export function makeCase(post, buttons) {
  const isDemo = 'title' in post;
  const poster = isDemo && make('img', { loading: 'lazy', src: posterUrl(post), alt: 'Open the picture', width: 256, height: 256 });
  return make('li', { className: 'case' },
    make('input', { type: 'checkbox', value: post.id, ariaLabel: `Select ${isDemo ? post.title : post.text.slice(0, 60)}` }),
    poster ? make('a', { className: 'screen', href: post.urls.share ?? '', target: '_blank' }, sharpenIfTiny(poster)) : '',
    make('div', {}, ...isDemo ? describeDemo(post) : describeComment(post),
      ...(post.reports ?? []).map(({ reason }) => make('p', { className: 'reason' }, 'Reported: ', make('bdi', {}, reason || 'no reason given'))),
      make('div', { className: 'row' }, ...buttons)));
}
