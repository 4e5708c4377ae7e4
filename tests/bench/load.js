// Small requests while 16 of the heaviest programs are in flight.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { endless, heavy, noise } from '../support/load.js';
import { query, startServer } from '../support/server.js';
import { memoryMb, percentile, table } from './measure.js';

const SECONDS = 12;
// Counts of 0 to 3 whose ranges the optimiser cannot bound, so that this gets no tape.
const loops = ['XY*T+', 'XT^Y+', 'YT*X+'].map((count) => `${count}DN4/N4*-[`).join('');
const branchy = (n) => `/render?${query({ code: `N${n}${loops}N2147483647SN1|/XN1+%Y^]]]N255&` })}`;

async function measure(name, program) {
  const server = await startServer(['--threads', '2', '--rate-limit', '0', '--disk-cache-size', '0']);
  const deadline = AbortSignal.timeout(1000 * SECONDS);
  let [serial, refused] = [0, 0];
  // curl reads the large replies, so that this process is free to time the small ones.
  const hogs = Array.from({ length: 16 }, async () => {
    while (!deadline.aborted) {
      const curl = spawn('curl', ['-gsf', '-o', '/dev/null', '-m', String(SECONDS), server.url + program(++serial)]);
      const [status] = await once(curl, 'exit');
      refused += status === 22;
    }
  });
  const times = { 'cold still': [], '/healthz': [], 'hit': [] };
  for (let n = 0; n < 5000 && !deadline.aborted; n++) {
    for (const [kind, target] of [['cold still', `/render?code=XY^N${n}P`], ['/healthz', '/healthz'], ['hit', '/render?code=X']]) {
      const started = performance.now();
      const { status } = await server.send(target);
      times[kind].push(status === 200 ? performance.now() - started : Infinity);
    }
    await sleep(20);
  }
  await Promise.all(hogs);
  const row = { '16 in flight': name, ...Object.fromEntries(Object.entries(times).map(([kind, ms]) => [`${kind} ms`, percentile(ms, 0.95)])) };
  await sleep(3000);
  Object.assign(row, { refused, 'peak MB': memoryMb(server, 'VmHWM'), 'MB 3 s later': memoryMb(server, 'VmRSS') });
  await server.stop();
  return row;
}

export async function load() {
  const rows = [];
  for (const [name, program] of Object.entries({
    '1,000 steps of division': heavy, 'the same at scale 8': (n) => `${heavy(n)}&scale=8`, 'nested varying loops': branchy,
    'true-colour noise': noise, 'endless ix': endless,
  })) rows.push(await measure(name, program));
  table('Under load, on 2 threads: 95th percentiles', rows);
}
