// Reads moving pictures back with ffmpeg.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { tempFolder } from './server.js';

/** The stream's description, and each frame's pixels as RGB and its delay. */
export function decodeWithFfmpeg(bytes) {
  const file = path.join(tempFolder(), 'file');
  fs.writeFileSync(file, bytes);
  const run = (program, ...args) => execFileSync(program, ['-v', 'error', '-i', file, ...args], { maxBuffer: 1 << 29 });
  const { streams: [stream], packets } = JSON.parse(run('ffprobe', '-of', 'json', '-show_streams', '-show_packets'));
  const rgb = run('ffmpeg', '-xerror', '-vsync', 'passthrough', '-sws_flags', 'accurate_rnd+full_chroma_int+neighbor', '-f', 'rawvideo', '-pix_fmt', 'rgb24', '-');
  const size = 3 * stream.width * stream.height;
  const frames = Array.from({ length: rgb.length / size },
    (_, at) => rgb.subarray(at * size, (at + 1) * size));
  return { stream, frames, delays: packets.map(({ duration_time: s }) => Math.round(1000 * s)) };
}

/** The peak signal-to-noise ratio of two frames, in decibels. */
export function psnr(a, b) {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += (a[at] - b[at]) ** 2;
  return 10 * Math.log10(255 ** 2 * a.length / sum);
}
