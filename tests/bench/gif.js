// GIF against ffmpeg's palettegen and paletteuse. ffmpeg is given the frames ready drawn.
import fs from 'node:fs';
import path from 'node:path';
import { fxytd, query, tempFolder } from '../support/server.js';
import { coldServer, geometricMean, mean, run, summary, table, timeRequest } from './measure.js';

export async function gif(programs) {
  const server = await coldServer('--threads', '2');
  const [frames, theirs] = ['frames.rgb', 'theirs.gif'].map((name) => path.join(tempFolder(), name));
  const ffmpeg = (args, options) => run('ffmpeg', ['-v', 'error', '-y', ...args], options);
  const raw = ['-f', 'rawvideo', '-pix_fmt', 'rgb24'];
  const rows = programs.filter(({ lang, code }) => lang === 'fxyt' && code.includes('T')).map(({ name, code }) => {
    fs.writeFileSync(`${frames}.png`, fxytd(['render', code]).stdout);
    ffmpeg(['-i', `${frames}.png`, '-vsync', 'passthrough', ...raw, frames]);
    const started = performance.now();
    ffmpeg([...raw, '-s', '256x256', '-r', '10', '-i', frames, '-vf', 'split[a][b];[a]palettegen[p];[b][p]paletteuse', theirs]);
    const theirMs = performance.now() - started;
    const target = `/render?${query({ code, format: 'gif' })}`;
    const [whole, chat] = [target, `${target}&max_bytes=2000000`].map((each) => timeRequest(server, each, 3));
    return {
      'program': name, 'ffmpeg ms': theirMs, 'ms': whole.ms, 'times': theirMs / whole.ms,
      'bytes to ffmpeg': whole.bytes / fs.statSync(theirs).size, 'within 2 MB, ms': chat.ms, 'its bytes': chat.bytes,
    };
  });
  await server.stop();
  if (rows.length) table('GIF, cold, on 2 threads', [...rows, summary(rows, 'mean', { 'times': geometricMean, 'bytes to ffmpeg': mean })]);
}
