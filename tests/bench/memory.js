// Peak memory under crowds that press on it, alone and all together, against the limits.
import { setTimeout as sleep } from 'node:timers/promises';
import { crowds, galleryOfLongDemos, gather } from '../support/crowds.js';
import { startServer } from '../support/server.js';
import { memoryMb, table } from './measure.js';

/** The second is what a machine of 512 MB gets. */
const limits = [[64, 16], [256, 64]];

async function peakPastLimits([memory, cache], names, waves, folder) {
  const server = await startServer(['--memory-limit', `${memory}M`, '--cache-size', `${cache}M`, '--rate-limit', '0', '--disk-cache-size', '0', '--data-dir', folder]);
  let staying = [];
  // Half of each wave leaves, so that the next finds the heap full of holes.
  for (let wave = 0; wave < waves; wave++) {
    const pause = (most) => sleep(4000 / most);
    staying.push(...await gather(server, names, { first: 1000 * wave, pause }));
    await sleep(1000);
    staying.forEach((socket, at) => at % 2 && socket.destroy());
    staying = staying.filter((socket) => !socket.destroyed);
  }
  const peak = memoryMb(server, 'VmHWM');
  staying.forEach((socket) => socket.destroy());
  await server.stop();
  return peak - memory - cache;
}

export async function memory() {
  const [rows, folder, names] = [[], galleryOfLongDemos(), Object.keys(crowds)];
  for (const [crowd, members, waves] of [...names.map((name) => [name, [name], 1]), ['all together', names, 6]]) {
    const row = { crowd };
    for (const limit of limits) row[`${limit.join('M and ')}M`] = await peakPastLimits(limit, members, waves, folder);
    rows.push(row);
  }
  table('Peak memory past --memory-limit and --cache-size together, in MiB', rows);
}
