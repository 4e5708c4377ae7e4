// Crowds of clients that each press on the server's memory in another way.
import { assemble } from './floater.js';
import { connect, endless, get, noise } from './load.js';
import { makePng } from './pictures.js';
import { fxytd, query, tempFolder } from './server.js';

const post = (target, body, type = 'text/plain', missing = 0) => [
  `POST ${target} HTTP/1.1\r\nHost: x\r\nContent-Type: ${type}\r\nContent-Length: ${body.length + missing}\r\n\r\n`, body];

/** A data folder whose `/api/demos?limit=100` is about 5 MB. */
export function galleryOfLongDemos() {
  const folder = tempFolder();
  const line = (_, n) => JSON.stringify({ fxytd_demo: 1, id: `long${n}`, status: 'public', title: 'Long', lang: 'ix', code: `# ${n}`.padEnd(10000, '"'), created: 1, updated: 1 });
  fxytd(['gallery', 'import', '-', '--data-dir', folder], { input: Array.from({ length: 100 }, line).join('\n') });
  return folder;
}

const filler = Buffer.alloc(12 << 20, 1);
const photo = makePng(2000, 1500, (x, y) => [x & 255, y & 255, 0]);
const chatter = assemble('', '1 print 1 print 1 print 1 print 1 positive').toString('base64url');

/** Each gives what its nth client sends, and how many it takes. None of them reads its reply. */
export const crowds = {
  'readers of 12 MB files': { size: 56, sends: (n) => [get(`${noise(n)}&frames=0-63`)] },
  'readers of GIFs of many sizes': { size: 56, sends: (n) => [get(`${noise(n)}&format=gif&frames=0-${n % 40}&scale=${1 + n % 3}`)] },
  'readers of a 5 MB list': { size: 120, sends: () => [get('/api/demos?limit=100')] },
  'idle connections': { size: 900, sends: () => [get(`/healthz?${'a'.repeat(30000)}`)] },
  'stalled uploads': { size: 40, sends: () => post('/render', filler, 'image/png', 1) },
  'long texts': { size: 60, sends: (n) => post('/run', Buffer.concat([Buffer.from(`N${n}`), filler.subarray(0, 4000000)])) },
  'photos': { size: 24, sends: (n) => post(`/render?lang=ix&code=rand8+>r&seed=${n}`, photo, 'image/png') },
  'endless renders': { size: 100, sends: (n) => [get(endless(n))] },
  'long outputs': { size: 40, sends: (n) => [get(`/run?${query({ lang: 'floater', code: chatter, seed: n })}`)] },
};

/** Connects the named crowds, evenly mixed, and returns their sockets. */
export async function gather(server, names, { first = 0, pause = async () => {} } = {}) {
  const sockets = [];
  const most = Math.max(...names.map((name) => crowds[name].size));
  for (let n = 0; n < most; n++) {
    for (const { size, sends } of names.map((name) => crowds[name])) {
      if (Math.floor((n + 1) * size / most) === Math.floor(n * size / most)) continue;
      const socket = (await connect(server)).pause();
      sends(first + n).forEach((piece) => socket.write(piece));
      sockets.push(socket);
    }
    await pause(most);
  }
  return sockets;
}
