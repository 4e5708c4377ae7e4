// Assembles Floater programs: a column of bars, each an instruction's group and size.
import { makePng } from './pictures.js';

const colours = ['000000', '0000aa', '00aa00', '00aaaa', 'aa0000', 'aa00aa', 'aa5500', 'aaaaaa',
  '555555', '5555ff', '55ff55', '55ffff', 'ff5555', 'ff55ff', 'ffff55', 'ffffff'];
const bars = {
  dup: [2, 1], swap: [2, 2], negative: [6, 2], positive: [6, 3], print: [7, 1], input: [7, 2],
  mode: [7, 3], plot: [8, 1], zero: [9, 1], place: [9, 2], random: [9, 4], add: [11, 1],
  subtract: [11, 2], multiply: [11, 3],
};

function barsOf(word) {
  if (bars[word]) return [bars[word]];
  const number = Number(word);
  if (number <= 12) return [number ? [1, number] : bars.zero];
  const tens = barsOf(Math.floor(number / 10));
  return [...tens, [1, 10], bars.multiply, ...barsOf(number % 10), bars.add];
}

/** `body` repeats while it leaves true (-1) on the stack; the words around it run once. */
export function assemble(before, body = '', after = '') {
  const groups = new Map();
  let y = 0;
  const put = (x, row, group) => groups.set(`${x},${row}`, group);
  const add = (words) => words.split(' ').filter(Boolean).flatMap(barsOf).forEach(([group, size]) => {
    for (let x = 0; x < size; x++) put(3 + x, y, group);
    y++;
  });
  add(before);
  if (body) {
    const top = y + 1;
    y += 2;
    // The truth is painted beside the next white pixel, which then turns the pointer back up.
    add(`${body} place swap 1 add swap 8 add plot`);
    const whites = [[3, top - 1], [3, top], [3, y], [1, y], [1, y + 1], [1, top], [0, top]];
    whites.forEach(([x, row]) => put(x, row, 15));
    y++;
  }
  add(after);
  return makePng(16, y + 1, (x, row) => Buffer.from(colours[groups.get(`${x},${row}`) ?? 0], 'hex'));
}
