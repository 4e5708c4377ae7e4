// This build against the commit that RELEASE names, which is built from git. By default that is
// HEAD.
import fs from 'node:fs';
import path from 'node:path';
import { binary, query, root, startServer, tempFolder } from '../support/server.js';
import { COLD, geometricMean, numbersFrom, run, summary, table, timeRequest } from './measure.js';

const FILTERS = [
  '<r 2* >g',
  '$sourcemap xwrap=1 <y 40/ sin:14 >+dx',
  '<luma 255* >r,g,b',
  '?r>120 { 70 >+r,g,b else 3 >/r,g,b }',
];
const COPYLINE = '<y 30% ?<15 { <y dup 31^ copyline }';

function build(commit) {
  const folder = path.join(root, 'build/releases', commit);
  if (!fs.existsSync(folder)) {
    fs.mkdirSync(folder, { recursive: true });
    run('git', ['archive', '-o', path.join(folder, 'source.tar'), commit], { cwd: root });
    run('tar', ['xf', 'source.tar'], { cwd: folder });
  }
  run('make', ['-sj2', 'all', 'build/tests/bench/evaluate'], { cwd: folder, env: { PATH: process.env.PATH } });
  return path.join(folder, 'build/fxytd');
}

/** Smooth shapes under grain, which costs a decoder and an encoder about what a photograph does. */
function makePhoto() {
  const file = path.join(tempFolder(), 'photo.jpg');
  run('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', 'mandelbrot=size=1280x960', '-vf', 'gblur=sigma=2,noise=alls=12',
    '-frames:v', '1', '-q:v', '3', file]);
  return file;
}

/** Takes turns between the two builds, so that a drift in the machine's speed falls on both. */
function compare(program, sides, measure, turns = 5) {
  const results = Array.from({ length: turns }, () => sides.map(measure));
  const [then, now]
    = sides.map((_, side) => results.map((pair) => pair[side]).sort((a, b) => a.ms - b.ms)[0]);
  return { program, 'ms then': then.ms, 'ms now': now.ms, 'times': then.ms / now.ms, 'bytes to then': now.bytes / then.bytes || '' };
}

function report(title, rows) {
  if (rows.length) table(title, [...rows, summary(rows, 'mean', { times: geometricMean })]);
}

export async function release(programs) {
  const commit = run('git', ['rev-parse', '--short', process.env.RELEASE ?? 'HEAD'], { cwd: root }).trim();
  const binaries = [build(commit), binary];
  const servers = await Promise.all(binaries.map((program) => startServer([...COLD, '--threads', '2'], { program })));

  report(`FXYT animations against ${commit}, cold`, programs.filter(({ lang, code }) => lang === 'fxyt' && code.includes('T'))
    .map(({ name, code }) => compare(name, servers, (server) => timeRequest(server, `/render?${query({ code })}`, 3))));

  const filters = new Map(programs.filter(({ lang }) => lang === 'ix').map(({ name, code }) => [code, name]));
  report('ix on the test card: evaluation alone, on one thread', [...filters].map(([code, name]) => compare(name, binaries,
    (program) => ({ ms: numbersFrom(path.join(path.dirname(program), 'tests/bench/evaluate'), ['auto', 'ix', code])[0] }))));

  const upload = ['--data-binary', `@${makePhoto()}`, '-H', 'Content-Type: image/jpeg'];
  const filter = (code, times) => (server) => timeRequest(server, `/render?${query({ lang: 'ix', code })}`, times, upload);
  report('ix on a JPEG of 1280 by 960: the whole request', FILTERS.map((code) => compare(code, servers, filter(code, 3))));
  table('The same with copyline (a refusal counts for the time that it took)', [{ ...compare(COPYLINE, servers, filter(COPYLINE, 1), 1), 'bytes to then': '' }]);
  await Promise.all(servers.map((server) => server.stop()));
}
