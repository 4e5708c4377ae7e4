// CFRS[], ix and Floater: evaluation alone on one thread, and a whole cold request.
import fs from 'node:fs';
import path from 'node:path';
import { query } from '../support/server.js';
import { coldServer, numbersFrom, table, timeRequest, tool } from './measure.js';

export async function languages(programs) {
  const server = await coldServer('--threads', '2');
  const rows = programs.filter(({ lang }) => lang !== 'fxyt').map(({ name, lang, params, file, program, code: text }) => {
    const code = program ? fs.readFileSync(path.join(path.dirname(file), program), 'base64url') : text;
    const target = `/render?${query({ lang, code, ...params })}`;
    return {
      'program': `${lang} ${name}`,
      'evaluation ms': numbersFrom(tool('evaluate'), ['auto', lang, code])[0],
      'still ms': timeRequest(server, `${target}&t=poster`, 5).ms,
      'whole ms': timeRequest(server, target, 3).ms,
    };
  });
  await server.stop();
  if (rows.length) table('Other languages (ix filters the test card, 512 by 512)', rows);
}
