// Drafts, kept by the browser. What is opened becomes one when it is first edited. Each has a key
// of its own, so that two tabs never write over one another.
import { toast } from './dom.js';
import { state, update, watch } from './state.js';
import { forget, keysWith, recall, remember } from './storage.js';

/**
 * @import {Program} from './api.js'
 * @typedef {{id: string, program: Program, origin: import('./state.js').Origin | null,
 *   savedAt: number}} Draft
 */

const PREFIX = 'drafts:';

const newId = () => crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
/** @type {(a: Program, b: Program) => boolean} */
const isSame = (a, b) => JSON.stringify([a.lang, a.code, a.params])
  === JSON.stringify([b.lang, b.code, b.params]);

/** @returns {Draft[]} The latest first. */
export function listDrafts() {
  return keysWith(PREFIX).map(recall).filter((draft) => draft?.program)
    .sort((a, b) => b.savedAt - a.savedAt);
}

/** @param {Draft} draft */
export const saveDraft = (draft) => remember(PREFIX + draft.id, draft);
/** @param {Draft} draft */
export const deleteDraft = ({ id }) => forget(PREFIX + id);

// Earlier releases kept one draft for each language.
for (const key of keysWith('draft:')) {
  const program = recall(key);
  const savedAt = Date.now() - (program?.lang === recall('lang') ? 0 : 1);
  if (saveDraft({ id: newId(), program, origin: null, savedAt })) forget(key);
}

let before = state.program;

watch(['program', 'origin'], () => {
  const { program, loaded, origin } = state;
  const previous = before;
  before = program;
  /** @type {Draft | undefined} */
  const stored = recall(PREFIX + state.draft);
  // Text that was cleared or typed over all at once stays as it was, and another draft begins. So
  // it does if the stored one has moved on, in another tab or before going Back.
  const isWiped = program.code.length <= 1 && previous.code.length > 2;
  const continued = stored && !isWiped && isSame(stored.program, previous) ? stored : undefined;
  if (program === loaded && program !== previous) return;
  if (program === previous && !continued) return;
  if (!program.code.trim()) return continued && deleteDraft(continued);
  const id = (continued ?? listDrafts().find((draft) => isSame(draft.program, program)))?.id
    ?? newId();
  if (!saveDraft({ id, program, origin, savedAt: Date.now() })) {
    toast('This browser cannot keep drafts just now. Your program is in the address bar.');
  }
  update({ draft: id });
});
