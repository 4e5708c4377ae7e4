// Shows which demo the program remixes or will replace, until the user or a new language ends that.
import { button, part } from './dom.js';
import { state, update, watch } from './state.js';

watch(['origin'], () => {
  const { origin } = state;
  part('origin').hidden = !origin;
  if (!origin) return;
  const verb = origin.kind === 'edit' ? 'Editing' : 'Remixing';
  part('origin-verb').textContent = verb;
  part('origin-title').textContent = origin.title ?? 'a demo';
  button('origin-end').ariaLabel = `Stop ${verb.toLowerCase()}`;
});

// A link that is typed in can be in another language than its tab.
watch(['program', 'facts'], () => {
  const { origin, facts, program } = state;
  if (origin && origin.lang !== (facts ?? program).lang) update({ origin: null });
});

button('origin-end').addEventListener('click', () => {
  update({ origin: null });
  button('publish').focus();
});
