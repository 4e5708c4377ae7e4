// The program in the address bar. A history entry also holds the text exactly as typed.
import { getDemo, queryOf } from './api.js';
import { toast } from './dom.js';
import { listDrafts } from './drafts.js';
import { editor } from './editor.js';
import { tokenFor } from './identity.js';
import { Refusal } from './refusal.js';
import { readLink } from './runner.js';
import { language, load, parametersWithRole, state, update, watch } from './state.js';

/**
 * @import {Program} from './api.js'
 * @import {Origin} from './state.js'
 * @typedef {Program & {draft?: string, origin?: Origin | null, key?: number, t?: number}} Entry
 */

/** Edits closer together than this share a history entry. */
const BURST_MS = 2000;
/** Safari refuses a page that writes its address more often. */
const WRITE_EVERY_MS = 350;

/** @type {Program | null} What the present history entry holds. */
let written = null;
let [editedAt, timer, retryTimer, key] = [-Infinity, 0, 0, Math.random()];
/** @type {Map<number | undefined, Entry>} By key: entries that were left before a late write. */
const unwritten = new Map();
/** The address is not the present program's: it is being read, or could not be. */
let isForeign = false;

/** @returns {Entry} */
const entry = () => ({ ...state.program, draft: state.draft, origin: state.origin, key });

function address() {
  const { program, facts, languages, origin } = state;
  const prefix = facts && language() === languages[0] ? '' : `${program.lang}/`;
  const query = queryOf(facts ? program.params : { ...program.params, code: program.code });
  const search = origin ? `?${queryOf({ [origin.kind]: origin.id })}` : '';
  return `${location.pathname}${search}#${prefix}${facts?.link ?? ''}${query && '?'}${query}`;
}

function write(startsEntry = false) {
  clearTimeout(timer);
  timer = 0;
  if (startsEntry) key = Math.random();
  history[startsEntry ? 'pushState' : 'replaceState'](entry(), '', address());
  unwritten.delete(key);
  written = state.program;
}

/**
 * Makes sure that Back leads to the present program, and then loads another.
 * @param {[program: Program, draft?: string, origin?: Origin | null]} what
 */
export function open(...what) {
  if (timer) write();
  editedAt = -Infinity;
  load(...what);
  editedAt = -Infinity;
}

/**
 * @param {string} link
 * @returns {Promise<Entry>}
 */
async function entryOf(link) {
  const { lang, code, params: { ...own } = {} } = await readLink(link);
  delete own.t; // The server was asked for one frame.
  const known = [...parametersWithRole('timing', 'picture'),
    ...state.languages.find(({ name }) => name === lang)?.parameters ?? []];
  const given = new URLSearchParams(link.split('?').slice(1).at(-1)?.split('#')[0]);
  const { t, ...params } = Object.fromEntries([...given].filter(([name]) => known.includes(name)));
  return { lang, code, params: { ...own, ...params }, t: /^\d+$/.test(t) ? Number(t) : undefined };
}

/**
 * A link to one frame opens paused at that frame.
 * @param {Entry} found
 * @param {(...what: Parameters<typeof open>) => void} how
 */
function show({ lang, code, params, draft, origin, t }, how) {
  const program = { lang, code, params };
  if (how === load) written = program;
  how(program, draft, origin);
  if (t !== undefined) update({ time: t, playing: false });
}

/**
 * ?remix=ID names a parent, and ?edit=ID a demo of this browser's own. Its code opens as it was
 * laid out, or as it was edited on its page.
 * @param {Entry} found
 */
async function addOrigin(found) {
  const query = new URLSearchParams(location.search);
  const kind = query.get('edit') && tokenFor(query.get('edit') ?? '') ? 'edit' : 'remix';
  const id = query.get(kind);
  if (!id) return;
  const demo = await getDemo(id, kind === 'edit' ? tokenFor(id) : undefined).catch(() => null);
  if (demo && demo.lang !== found.lang) return;
  found.origin = { kind, id, lang: found.lang, title: demo?.title };
  found.code = new URLSearchParams(location.hash.split('?')[1]).get('code')
    ?? (demo?.code === found.code ? demo.layout : found.code);
}

/** @param {Entry} fallback For an address that holds no program. */
async function read(fallback) {
  const { href } = location;
  const before = written = state.program;
  // Whatever the user typed, or wherever they went, in the meantime wins.
  const overtaken = () => href !== location.href || state.program !== before;
  if (timer) unwritten.set(key, entry());
  [timer, retryTimer].forEach(clearTimeout);
  timer = 0;
  editedAt = -Infinity;
  isForeign = true;
  try {
    /** @type {Entry} */
    let found = unwritten.get(history.state?.key) ?? history.state;
    if (!found && location.hash.length > 1) {
      found = await entryOf(href);
      if (!state.loaded) await addOrigin(found);
    }
    if (overtaken()) return;
    key = history.state?.key ?? Math.random();
    show(found ?? fallback, load);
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
  addEventListener('popstate', () => read(entry()));
  const [latest] = listDrafts();
  return read(latest ? { ...latest.program, draft: latest.id, origin: latest.origin } : first);
}

// A burst's entry is made at once, so that Back can never skip over an edit.
watch(['program'], () => {
  clearTimeout(retryTimer);
  isForeign = false;
  if (state.program === written) return;
  if (performance.now() - editedAt > BURST_MS) write(written !== null);
  editedAt = performance.now();
});
watch(['program', 'facts', 'draft', 'origin'], () => {
  if (!isForeign) timer ||= setTimeout(write, WRITE_EVERY_MS);
});
// The address stays: if that changed under a reload, the browser would drop the entry's state.
addEventListener('beforeunload', () => timer && written && history.replaceState(entry(), ''));

editor.field.addEventListener('paste', (event) => {
  const pasted = event.clipboardData?.getData('text').trim() ?? '';
  if (!/^(\[.*\]\(|[<("'“`]*)https?:\/\/\S+$/.test(pasted)) return;
  event.preventDefault();
  entryOf(pasted).then((found) => show(found, open), (error) => {
    editor.replace(pasted, editor.field.selectionStart, editor.field.selectionEnd);
    toast(error);
  });
});
