// What is sent to chat and embedded: excerpts, MP4, effort=small, and GIF against gifsicle.
import { execFileSync } from 'node:child_process';
import { query } from '../support/server.js';
import { coldServer, mean, summary, table, timeRequest } from './measure.js';

const most = (values) => Math.max(...values);

export async function chat(programs) {
  const server = await coldServer('--threads', '2');
  const pathOf = (url) => url.slice(server.url.length);
  const time = (url) => timeRequest(server, pathOf(url), 1);
  const rows = [];
  for (const { name, code } of programs.filter(({ lang }) => lang === 'fxyt')) {
    const { frames, urls } = (await server.sendJson('/run', { code })).json;
    if (frames === 1) continue;
    const [excerpt, video, small] = [urls.chat, urls.mp4, urls.png].map(time);
    const target = `/render?${query({ code })}`;
    const { bytes: gif } = await server.send(`${target}&format=gif`);
    const squeezed = execFileSync('gifsicle', ['-O3', '-w'], { input: gif, maxBuffer: 1 << 28 });
    rows.push({
      'program': name, 'chat GIF, ms': excerpt.ms, 'its frames': (await server.send(pathOf(urls.chat))).headers['x-frames'],
      'MP4, ms': video.ms, 'MP4, MB': video.bytes / 1e6, 'small PNG, ms': small.ms,
      'to fast': small.bytes / timeRequest(server, target, 1).bytes, 'GIF to gifsicle': gif.length / squeezed.length,
    });
  }
  await server.stop();
  const worst = Object.fromEntries(Object.keys(rows[0]).filter((column) => typeof rows[0][column] === 'number').map((column) => [column, most]));
  table('For chat and embedding, cold, on 2 threads', [...rows, summary(rows, 'most', worst), summary(rows, 'mean', { 'to fast': mean })]);
}
