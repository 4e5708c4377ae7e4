// The program in the address bar. A history entry also holds the text exactly as typed.
import { queryOf } from './api.js';
import { Refusal } from './refusal.js';
import { readLink } from './runner.js';
import { language, load, parametersWithRole, state, update, watch } from './state.js';
import { recall, remember } from './storage.js';

/** @import {Program} from './api.js' */

/** Edits closer together than this share a history entry. */
const BURST_MS = 2000;
/** Safari refuses a page that writes its address more often. */
const WRITE_EVERY_MS = 350;

/** @type {Program | null} What the present history entry holds. */
let written = null;
let [editedAt, timer, retryTimer, startsEntry] = [0, 0, 0, false];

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
  const { lang, code, params: { ...own } = {} } = await readLink(link);
  delete own.t; // The server was asked for one frame.
  const known = [...parametersWithRole('timing', 'picture'),
    ...state.languages.find(({ name }) => name === lang)?.parameters ?? []];
  const given = new URLSearchParams(link.split('?').slice(1).at(-1)?.split('#')[0]);
  const params = Object.fromEntries([...given].filter(([name]) => known.includes(name)));
  return { lang, code, params: { ...own, ...params } };
}

/**
 * Rejects if the link holds no program.
 * @param {string} link
 */
export async function openLink(link) {
  open(await programOf(link));
}

/** @param {Program} fallback For an address that holds no program. */
async function read(fallback) {
  const { href } = location;
  const before = written = state.program;
  // Whatever the user typed, or wherever they went, in the meantime wins.
  const overtaken = () => href !== location.href || state.program !== before;
  [timer, retryTimer].forEach(clearTimeout);
  timer = 0;
  try {
    const program = history.state ?? (location.hash.length > 1 ? await programOf(href) : fallback);
    if (overtaken()) return;
    written = program;
    startsEntry = false;
    load(program);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (overtaken()) return;
    // The address is left as it is, so that the link is not lost.
    update({ refusal: error, busy: false });
    if (error.retryAfter) retryTimer = setTimeout(read, 1000 * error.retryAfter, fallback);
  }
}

/** @param {Program} first What a first visit shows. */
export function startFromAddress(first) {
  // Not through update(): there is nothing to draw or to remember until the address is read.
  state.program = { lang: first.lang, code: '', params: {} };
  addEventListener('popstate', () => read(state.program));
  return read(recall(`draft:${recall('lang')}`) ?? first);
}

watch(['program'], () => {
  clearTimeout(retryTimer);
  remember('lang', state.program.lang);
  remember(`draft:${state.program.lang}`, state.program);
  if (state.program === written) return;
  startsEntry ||= performance.now() - editedAt > BURST_MS || !editedAt;
  editedAt = performance.now();
});
watch(['program', 'facts'], () => timer ||= setTimeout(write, WRITE_EVERY_MS));
addEventListener('beforeunload', () => timer && written && write());
