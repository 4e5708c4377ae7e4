// The course: lessons with a picture to match, and examples taken apart. The fragment names one.
import './workbench.js';
import { queryOf, sitePath } from './api.js';
import { button, find, make, part, prefersStillness } from './dom.js';
import { firstDifference } from './match.js';
import { Refusal } from './refusal.js';
import { openDrawing } from './runner.js';
import { editCode, load, state, update, watch } from './state.js';
import { recall, remember } from './storage.js';
import { forgetEdits } from './undo.js';

/**
 * Text between backticks is code. A lesson has a `solution`, and an example has `parts`.
 * @typedef {{name: string, group: string, title: string, lang: string, text: string[],
 *   start?: string, task?: string, hint?: string, solution?: string,
 *   parts?: [code: string, note: string][]}} Lesson
 */

const { tables = '', lessons: file = '' } = part('main').dataset;
/** @type {Lesson[]} */
const lessons = JSON.parse(file).lessons;
const chooser = find('lesson-chooser', HTMLSelectElement);
const goal = find('goal', HTMLCanvasElement);
let lesson = lessons[0];
let [whileOpen, whileUnchanged] = [new AbortController(), new AbortController()];
let showGoal = () => {};

/** @param {string} code */
const programOf = (code) => ({ lang: lesson.lang, code, params: {} });
/** @param {string} text */
const withCode = (text) => text.split('`').map((piece, at) => at % 2 ? make('code', {}, piece) : piece);
/** @param {Lesson} each */
const isSolved = ({ name }) => recall(`solved:${name}`) === true;
const startingCode = () => lesson.start ?? lesson.parts?.map(([code]) => code).join('\n') ?? '';

/** @param {unknown} error */
function expectRefusal(error) {
  if (!(error instanceof Refusal) && !(error instanceof DOMException)) throw error;
}

function showProgress() {
  const groups = [...new Set(lessons.map(({ group }) => group))];
  chooser.replaceChildren(...groups.map((label) => make('optgroup', { label },
    ...lessons.filter(({ group }) => group === label).map((each) => make('option',
      { value: each.name, selected: each === lesson },
      `${each.solution ? `${lessons.indexOf(each) + 1}. ` : ''}${each.title}${isSolved(each) ? ' ✓' : ''}`)))));
  const tasks = lessons.filter(({ solution }) => solution);
  part('progress').textContent = `${tasks.filter(isSolved).length} of ${tasks.length} solved`;
}

/**
 * The picture to match keeps time with the learner's own, or plays by itself if that is a still.
 * @param {string} solution
 * @param {AbortSignal} signal
 */
async function playGoal(solution, signal) {
  const drawing = await openDrawing(programOf(solution), null, signal);
  const { frames, delays } = drawing.facts;
  let [time, painted, isBusy] = [0, -1, false];
  showGoal = () => {
    if (state.frames > 1) time = state.time % frames;
    if (isBusy || time === painted) return;
    [painted, isBusy] = [time, true];
    drawing.frame(time, signal).then((picture) => {
      if (!picture) return;
      Object.assign(goal, { width: picture.width, height: picture.height });
      if (picture instanceof ImageData) goal.getContext('2d')?.putImageData(picture, 0, 0);
      else goal.getContext('2d')?.drawImage(picture, 0, 0);
      isBusy = false;
    }, expectRefusal);
  };
  showGoal();
  if (frames === 1 || !drawing.check) return;
  const timer = setInterval(() => {
    if (state.playing && !document.hidden) time = (time + 1) % frames;
    showGoal();
  }, delays[0]);
  signal.addEventListener('abort', () => clearInterval(timer));
}

/**
 * @param {string} className
 * @param {string} text
 */
function showVerdict(className, text) {
  part('verdict').className = `verdict ${className}`;
  part('verdict').textContent = text;
  part('next').classList.toggle('primary', className === 'solved' || !lesson.solution);
}

async function judge() {
  whileUnchanged.abort();
  const mine = whileUnchanged = new AbortController();
  if (!lesson.solution || state.busy) return;
  if (state.refusal) return showVerdict('', 'Not yet: the program has an error.');
  const difference = await firstDifference(state.program, programOf(lesson.solution), mine.signal);
  mine.abort();
  if (difference) {
    const when = difference.frame ? `At t = ${difference.frame}, ` : '';
    return showVerdict('', `Not yet. ${when}${Math.floor(100 * difference.share)}% matches.`);
  }
  remember(`solved:${lesson.name}`, true);
  showVerdict('solved', 'Solved! It all matches.');
  showProgress();
}

/** @param {NonNullable<Lesson['parts']>} parts */
function makeParts(parts) {
  return parts.map(([code, note], at) => {
    const onclick = () => {
      if (state.program.code !== startingCode()) editCode(startingCode());
      const caret = parts.slice(0, at + 1).map(([each]) => each).join('\n').length;
      find('code', HTMLTextAreaElement).setSelectionRange(caret, caret);
      update({ caret });
      part('parts').querySelectorAll('button').forEach((key, index) => key.ariaPressed = String(index === at));
    };
    return make('li', {}, make('button', { type: 'button', onclick, ariaPressed: 'false' },
      make('code', {}, code), make('span', {}, ...withCode(note))));
  });
}

function showLesson() {
  whileOpen.abort();
  whileOpen = new AbortController();
  showGoal = () => {};
  const name = location.hash.slice(1) || recall('lesson');
  lesson = lessons.find((each) => each.name === name) ?? lessons[0];
  remember('lesson', lesson.name);
  history.replaceState(null, '', `#${lesson.name}`);
  const { title, text, task = '', hint = '', solution, parts = [] } = lesson;
  const at = lessons.indexOf(lesson);
  document.title = `${title} · Learn · fxytd`;
  part('lesson-title').textContent = title;
  part('lesson-text').replaceChildren(...text.map((paragraph) => make('p', {}, ...withCode(paragraph))));
  part('task-text').replaceChildren(...withCode(task));
  part('hint-text').replaceChildren(...withCode(hint));
  find('hint', HTMLDetailsElement).open = false;
  part('parts').replaceChildren(...makeParts(parts));
  part('main').classList.toggle('taken-apart', !solution);
  Object.assign(part('previous'), { href: `#${lessons[at - 1]?.name}`, hidden: at === 0 });
  part('next').setAttribute('href', lessons[at + 1] ? `#${lessons[at + 1].name}` : sitePath('/'));
  showProgress();
  showVerdict('', '');
  load(programOf(recall(`lesson:${lesson.name}`) ?? startingCode()));
  update({ playing: !prefersStillness() });
  forgetEdits();
  if (solution) playGoal(solution, whileOpen.signal).catch(expectRefusal);
}

watch(['program'], () => {
  const { lang, code } = state.program;
  remember(`lesson:${lesson.name}`, code);
  part('to-playground').setAttribute('href', sitePath(`/#${lang}/?${queryOf({ code })}`));
});
watch(['busy', 'refusal'], () => judge().catch(expectRefusal));
watch(['time'], () => showGoal());

chooser.addEventListener('change', () => location.hash = chooser.value);
button('solution').addEventListener('click', () => editCode(lesson.solution ?? ''));
button('restart').addEventListener('click', () => editCode(startingCode()));
addEventListener('hashchange', () => {
  showLesson();
  if (document.activeElement !== chooser) part('lesson-title').focus();
});

update(JSON.parse(tables));
showLesson();
