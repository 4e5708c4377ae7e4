// The program in the address bar. A history entry also holds the text exactly as typed.
import { follow, queryOf, Refusal } from './api.js';
import { language, load, state, update, watch } from './state.js';
import { recall, remember } from './storage.js';

/** @import {Program} from './api.js' */

/** Edits closer together than this share a history entry. */
const BURST_MS = 2000;
/** Safari refuses a page that writes its address more often. */
const WRITE_EVERY_MS = 350;

/** @type {Program | null} What the present history entry holds. */
let written = null;
let [editedAt, timer, startsEntry] = [0, 0, false];

function fragment() {
  const { program, facts, languages } = state;
  const prefix = facts && language() === languages[0] ? '' : `${program.lang}/`;
  const query = queryOf(facts ? program.params : { ...program.params, code: program.code });
  return `#${prefix}${facts?.link ?? ''}${query && '?'}${query}`;
}

function write() {
  clearTimeout(timer);
  timer = 0;
  history[startsEntry && written ? 'pushState' : 'replaceState'](state.program, '', fragment());
  written = state.program;
  startsEntry = false;
}

/**
 * Makes sure that Back leads to the present program, and then loads another.
 * @param {Program} program
 */
export function open(program) {
  if (timer) write();
  editedAt = -Infinity;
  load(program);
  editedAt = -Infinity;
}

/**
 * @param {string} link
 * @returns {Promise<Program>}
 */
async function programOf(link) {
  const { lang, code } = await follow(link);
  const params = Object.fromEntries(new URLSearchParams(link.split('?').slice(1).at(-1)?.split('#')[0]));
  for (const name of ['code', 'link', 'lang', 'format', 'on_error', 'remix', 'edit']) delete params[name];
  return { lang, code, params };
}

/** @param {string} link */
export async function openLink(link) {
  try {
    open(await programOf(link));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    update({ refusal: error });
  }
}

/** @param {Program} fallback For an address that holds no program. */
async function read(fallback) {
  const { href } = location;
  clearTimeout(timer);
  timer = 0;
  try {
    const program = history.state ?? (location.hash.length > 1 ? await programOf(href) : fallback);
    if (href !== location.href) return;
    written = program;
    startsEntry = false;
    load(program);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // The address is left as it is, so that the link is not lost.
    if (!state.program.lang) state.program = { lang: state.languages[0].name, code: '', params: {} };
    update({ refusal: error, busy: false });
    if (error.retryAfter) timer = setTimeout(read, 1000 * error.retryAfter, fallback);
  }
}

/** @param {Program} first What a first visit shows. */
export function startFromAddress(first) {
  addEventListener('popstate', () => read(state.program));
  return read(recall(`draft:${recall('lang')}`) ?? first);
}

watch(['program'], () => {
  remember('lang', state.program.lang);
  remember(`draft:${state.program.lang}`, state.program);
  if (state.program === written) return;
  startsEntry ||= performance.now() - editedAt > BURST_MS || !editedAt;
  editedAt = performance.now();
});
watch(['program', 'facts'], () => timer ||= setTimeout(write, WRITE_EVERY_MS));
addEventListener('beforeunload', () => timer && written && write());
