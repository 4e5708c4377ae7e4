// Sanitizers see only the code that was built with them. Valgrind sees inside libraries too.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { test } from 'node:test';
import { binary, query, root, serverFor } from '../support/server.js';

const valgrind = ['valgrind', '--quiet', '--error-exitcode=9', '--undef-value-errors=no'];

test('pixels through each encoder and back', () => {
  const program = path.join(path.dirname(binary), 'tests/core/round_trip_test');
  const { status, stdout, stderr } = spawnSync(valgrind[0], [...valgrind.slice(1), program], { env: { ...process.env, FXYTD_TEST_SHORT: '1', OMP_WAIT_POLICY: 'passive' } });
  assert.equal(status, 0, `${stdout}${stderr}`);
});

test('a server that is sent pictures, whole and damaged, and JSON', async (t) => {
  // With the wait policy set, the server does not start itself again outside valgrind.
  const server = await serverFor(t, [], { wrapper: valgrind, env: { OMP_WAIT_POLICY: 'passive' } });
  const folder = path.join(root, 'tests/fuzz/picture');
  for (const name of fs.readdirSync(folder, { recursive: true }).filter(path.extname)) {
    const whole = fs.readFileSync(path.join(folder, name));
    const filter = (body) => server.send('/render?lang=ix&code=&format=gif', { body });
    assert.equal((await filter(whole)).status, 200, name);
    const speckled = whole.map((byte, at) => at % 97 === 96 ? ~byte : byte);
    for (const damaged of [whole.subarray(0, whole.length >> 1), speckled]) {
      assert.match(String((await filter(damaged)).status), /^(200|400|413)$/, name);
    }
  }
  assert.equal((await server.send(`/render?${query({ code: 'XYN2*N1+*N256%', format: 'gif' })}`)).status, 200);
  assert.equal((await server.sendJson('/api/demos', { title: 'Größe 東京', code: 'XY|' })).status, 201);
  assert.equal((await server.send(`/api/demos?${query({ q: '東' })}`)).json.demos.length, 1);
  for (const body of ['{"code": "X', '{"code": 1e999999, "a": "\\ud800', `{"a": ${'['.repeat(2000)}`]) {
    assert.equal((await server.send('/run', { body })).status, 400);
  }
});
