// The player on cards, on demo and share pages, and in other sites' frames.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { after, test } from 'node:test';
import { assertAccessible, launch, pageFor, phone, withoutWasm } from '../support/browser.js';
import { startServer, until } from '../support/server.js';

const [server, browser] = await Promise.all([startServer(), launch()]);
after(() => browser.close().then(server.stop));

/** Its blue is its t. */
const CLOCK = 'fxyt/N20FT';

const blueOf = (canvas) => canvas.evaluate((element) => element.getContext('2d').getImageData(0, 0, 1, 1).data[2]);
const lookOf = (canvas) => canvas.evaluate((element) => element.toDataURL());

async function moves(canvas) {
  const first = await lookOf(canvas);
  await until(async () => await lookOf(canvas) !== first, 'it moves');
}

/** Counts the calls to the worker, which stop when every player rests. */
const countCalls = () => {
  const { postMessage } = Worker.prototype;
  window.calls = 0;
  Worker.prototype.postMessage = function (message) {
    window.calls++;
    postMessage.call(this, message);
  };
};

const rests = (page) => until(() => page.evaluate(() => new Promise((resolve) => {
  const { calls } = window;
  setTimeout(() => resolve(calls === window.calls), 400);
})), 'it rests');

test('a share page draws for itself, pauses, and rests off screen and in a hidden tab', async (t) => {
  const page = await pageFor(t, browser, `${server.url}/s/${CLOCK}`, { ...phone, viewport: { width: 390, height: 300 }, before: countCalls });
  const canvas = page.locator('canvas');
  await moves(canvas);
  assert.equal(page.asked.filter((path) => path.startsWith('/i/')).length, 1, 'only the poster is fetched');
  await assertAccessible(page);
  const hide = (hidden) => page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);
  const press = () => page.evaluate(() => document.querySelector('#motion').click());
  for (const [stop, start] of [[press, press], [() => hide(true), () => hide(false)],
    [() => page.evaluate('scrollTo(0, 9999)'), () => page.evaluate('scrollTo(0, 0)')]]) {
    await stop();
    await rests(page);
    await start();
    await moves(canvas);
  }
});

test('the frames and the number of plays in the address are kept to', async (t) => {
  const page = await pageFor(t, browser, `${server.url}/s/${CLOCK}?frames=10-20&step=4&loop=2`);
  await page.getByRole('button', { name: 'Play', exact: true }).waitFor();
  assert.equal(await blueOf(page.locator('canvas')), 18);
  await page.click('#motion');
  await page.getByRole('button', { name: 'Pause' }).waitFor();
  await page.getByRole('button', { name: 'Play', exact: true }).waitFor();
});

test('each frame is held for its own delay, and none before its time', async (t) => {
  const page = await pageFor(t, browser, 'about:blank');
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  await page.goto(`${server.url}/e/fxyt/TN1000pFT?frames=1-3`);
  const canvas = page.locator('canvas');
  for (const [time, ms] of [[1, 1000], [2, 2000], [3, 3000]]) {
    await until(async () => await blueOf(canvas) === time, `frame ${time}`);
    await page.clock.runFor(ms - 100);
    assert.equal(await blueOf(canvas), time);
    await page.clock.runFor(100);
    await until(async () => (await page.clock.runFor(1), await blueOf(canvas) !== time), 'the next frame');
  }
});

test('with reduced motion the poster stays until Play is pressed', async (t) => {
  const page = await pageFor(t, browser, `${server.url}/d/bounce`, { reducedMotion: 'reduce' });
  await page.getByRole('button', { name: 'Play', exact: true }).waitFor();
  assert.deepEqual([await page.locator('canvas').count(), page.workers().length], [0, 0]);
  await page.click('#motion');
  await moves(page.locator('canvas'));
});

test('every visible card moves by itself, and one button stops them', async (t) => {
  const page = await pageFor(t, browser, `${server.url}/gallery`, { colorScheme: 'dark', before: countCalls });
  for (const card of [0, 1, 2, 3]) await moves(page.locator('[data-program]').nth(card).locator('canvas'));
  assert.deepEqual(page.asked.filter((path) => path.endsWith('.gif')), []);
  await page.getByRole('button', { name: 'Pause' }).click();
  await rests(page);
  await assertAccessible(page);
});

test('without WebAssembly: the server\'s animation with a sign of loading, and cards that move on hover', async (t) => {
  const page = await pageFor(t, browser, 'about:blank', withoutWasm);
  const held = new Promise((resolve) => page.route(`**/i/${CLOCK}.png`, resolve));
  await page.goto(`${server.url}/s/${CLOCK}`, { waitUntil: 'commit' });
  await page.locator('.screen.loading').waitFor();
  await (await held).continue();
  await page.locator('.screen:not(.loading) .animation').waitFor();
  await page.getByRole('button', { name: 'Pause' }).click();
  await page.locator('.animation').waitFor({ state: 'detached' });

  await page.goto(`${server.url}/gallery?q=bounce`);
  await until(async () => (await page.hover('h1'), await page.hover('.card .screen'), await page.locator('.animation[src*=".gif"]').count()), 'it moves');
  await page.hover('h1');
  await page.locator('.animation').waitFor({ state: 'detached' });
});

test('without JavaScript the animation is an image', async (t) => {
  for (const route of ['s', 'e']) {
    const page = await pageFor(t, browser, `${server.url}/${route}/${CLOCK}`, { javaScriptEnabled: false });
    assert.equal(await page.locator('.animation:visible').getAttribute('src'), `/i/${CLOCK}.png`);
  }
});

test('another site may frame the bare player, and nothing else', async (t) => {
  const { json: { urls } } = await server.send('/api/demos/hi');
  const paths = { clock: `/e/${CLOCK}`, demo: '/d/bounce/embed', floater: new URL(urls.embed).pathname, failing: '/e/fxyt/Xs', gone: '/d/nothing/embed', page: '/d/bounce' };
  const frames = Object.entries(paths).map(([id, path]) => `<iframe id="${id}" src="${server.url}${path}"></iframe>`);
  const site = http.createServer((_, response) => response.writeHead(200, { 'Content-Type': 'text/html' })
    .end(`${frames.join('')}<iframe id="sandboxed" sandbox="allow-scripts" src="${server.url}${paths.clock}"></iframe>`)).listen(0, '127.0.0.1');
  await once(site, 'listening');
  t.after(() => site.close().closeAllConnections());
  const page = await pageFor(t, browser, `http://127.0.0.1:${site.address().port}/`, { allowed: /frame-ancestors|404/ });
  const inside = (id, selector) => page.frameLocator(`#${id}`).locator(selector);
  await moves(inside('clock', 'canvas'));
  await moves(inside('demo', 'canvas'));
  await inside('floater', '.screen img').waitFor();
  await inside('sandboxed', '.animation, canvas').first().waitFor();
  await inside('failing', '#refusal').filter({ hasText: 'needs 2 values' }).waitFor();
  await inside('gone', '#refusal').filter({ hasText: 'no such demo' }).waitFor();
  assert.equal(await inside('page', '#demo').count(), 0);
});

test('an MP4 plays and seeks, in the colours of the PNG', async (t) => {
  const page = await pageFor(t, browser, `${server.url}/healthz`, { allowed: /404/ });
  const colours = await page.evaluate(async (src) => {
    const video = Object.assign(document.createElement('video'), { src, muted: true });
    const context = document.createElement('canvas').getContext('2d');
    const shown = () => new Promise((resolve) => {
      video.requestVideoFrameCallback((_, { mediaTime }) => resolve(mediaTime));
    });
    document.body.append(video);
    await Promise.all([video.play(), shown()]);
    video.pause();
    const seen = [];
    for (const frame of [200, 45]) {
      video.currentTime = 0.02 * (frame + 0.5);
      while (Math.abs(await shown() - 0.02 * frame) > 0.001);
      context.drawImage(video, 0, 0);
      seen.push(...context.getImageData(9, 9, 1, 1).data.slice(0, 3));
    }
    return seen;
  }, '/i/fxyt/N20FN230TT.mp4');
  const wanted = [230, 200, 200, 230, 45, 45];
  colours.forEach((level, at) => assert.ok(Math.abs(level - wanted[at]) <= 5, String(colours)));
});
