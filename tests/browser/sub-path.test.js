// The whole site under a sub-path of another, behind a proxy that strips it.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { after, test } from 'node:test';
import { assertAccessible, launch, pageFor } from '../support/browser.js';
import { ADMIN, galleryFor } from '../support/gallery.js';

const browser = await launch();
after(() => browser.close());

test('every page works, and nothing is asked for outside the sub-path', async (t) => {
  const strays = [];
  const proxy = http.createServer((request, response) => {
    if (!request.url.startsWith('/fxyt/')) return strays.push(request.url) && response.writeHead(404).end();
    const { method, headers } = request;
    request.pipe(http.request({ host: '127.0.0.1', port: server.port, path: request.url.slice('/fxyt'.length), method, headers, agent: false },
      (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers))).on('error', () => response.destroy()));
  }).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  t.after(() => proxy.close().closeAllConnections());
  const site = `http://127.0.0.1:${proxy.address().port}/fxyt`;
  const server = await galleryFor(t, ['--public-url', `${site}/`]);

  const page = await pageFor(t, browser, `${site}/`, { allowed: /status of 404/ });
  const look = async () => {
    await page.waitForLoadState('networkidle');
    const links = await page.$$eval('a[href], form[action]', (all) => all.map((link) => link.href ?? link.action));
    assert.deepEqual(links.filter((link) => !link.startsWith(`${site}/`)), [], page.url());
  };
  await page.locator('#frame[aria-busy=false]').waitFor();
  await look();
  await page.fill('#code', 'XT&');
  await page.click('#publish');
  await page.getByLabel('Title').fill('Nested');
  await page.click('#publish-send');
  await page.waitForURL(`${site}/d/*`);
  await look();
  await page.getByRole('button', { name: 'Like' }).click();
  await page.locator('#like[aria-pressed=true]').waitFor();
  page.on('dialog', (dialog) => dialog.accept());
  await page.getByRole('button', { name: 'Delete' }).click();
  await page.waitForURL(`${site}/gallery`);
  await page.locator('.card').first().hover();
  await look();
  for (const target of ['/s/fxyt/XTx', '/d/nothing']) {
    await page.goto(site + target);
    await look();
    await assertAccessible(page);
  }
  await server.act(1, '/api/demos/tide/report', {});
  await page.goto(`${site}/moderation`);
  await page.getByLabel('Admin token').fill(ADMIN);
  await page.selectOption('#queue', 'reported');
  await page.locator('#cases img').waitFor();
  await look();
  assert.deepEqual(strays, []);
});
