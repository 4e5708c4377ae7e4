// An error, W's output, or a note on what was passed over.
import { make, part } from './dom.js';
import { toPostfix, withMissingNs } from './infix.js';
import { editCode, state, watch } from './state.js';

const box = part('message');

/**
 * @param {string} className
 * @param {string} heading
 * @param {string} text
 * @param {...string} notes
 */
function say(className, heading, text, ...notes) {
  box.className = `message ${className}`;
  box.replaceChildren(make('strong', {}, heading), ' ', make('span', {}, text),
    ...notes.filter(Boolean).map((note) => make('small', {}, note)));
}

/** @param {string} code A program that is probably what was meant. */
function offer(code) {
  const onclick = () => (editCode(code), part('code').focus());
  box.append(make('p', { className: 'row' }, make('code', {}, code), make('button', { type: 'button', onclick }, 'Use this')));
}

watch(['refusal', 'facts'], () => {
  const { refusal, facts } = state;
  if (!refusal) {
    if (facts?.warnings.length) say('', 'Note', facts.warnings.join(' '));
    else box.replaceChildren();
    return;
  }
  const { kind, message, stack, hint = '' } = refusal.fault;
  const heading = kind[0].toUpperCase() + kind.slice(1).replaceAll('_', ' ');
  const { lang, code } = state.program;
  const mayBeSlip = lang === 'fxyt' && ['stack_underflow', 'colour_range'].includes(kind);
  const postfix = mayBeSlip && kind === 'stack_underflow' && toPostfix(code);
  const mended = mayBeSlip && withMissingNs(code);
  if (postfix) say('failed', 'Write it in postfix', 'In FXYT an operator comes after its values, and a number starts with N.');
  else if (mended) say('failed', heading, message, 'A number starts with N. Without one, a digit joins the value before it.');
  else if (kind === 'halt') say('halted', 'W output', message);
  else if (refusal.retryAfter) say('', heading, message, 'Your text is safe. This page keeps trying.');
  else say('failed', heading, message, stack ? `Stack: [${stack.join(', ')}]` : '', hint);
  const meant = postfix || mended;
  if (meant) offer(meant);
});
