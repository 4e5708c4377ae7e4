// Cache hits under wrk, against nginx serving the same file.
import fs from 'node:fs';
import path from 'node:path';
import { startNginx } from '../support/nginx.js';
import { startServer } from '../support/server.js';
import { median, run, table } from './measure.js';

function rate(url) {
  const report = run('wrk', ['-t1', '-c32', '-d2s', url]);
  if (/Non-2xx|Socket errors/.test(report)) throw new Error(report);
  return Number(/Requests\/sec:\s*(\S+)/.exec(report)[1]);
}

export async function hits() {
  const server = await startServer(['--threads', '2']);
  const rows = [];
  for (const target of ['/i/fxyt/XYx.png', '/i/fxyt/XYxTsN255a.png']) {
    const { bytes } = await server.send(target);
    const nginx = await startNginx((address, folder) => {
      fs.writeFileSync(path.join(folder, 'file.png'), bytes);
      return `sendfile on; tcp_nopush on; keepalive_requests 1000000; server { listen ${address}; root ${folder}; }`;
    });
    const runs = Array.from({ length: 3 }, () => [rate(server.url + target), rate(`${nginx.url}/file.png`)]);
    const [ours, theirs] = [0, 1].map((side) => median(runs.map((pair) => pair[side])));
    rows.push({ 'bytes': bytes.length, 'fxytd a second': ours, 'nginx a second': theirs, 'ratio': ours / theirs });
    await nginx.stop();
  }
  await server.stop();
  table('Cache hits, 32 connections', rows);
}
