import assert from 'node:assert/strict';
import fs from 'node:fs';
import { after, test } from 'node:test';
import { PNG } from 'pngjs';
import { assertAccessible, launch, pageFor, phone, withoutWasm } from '../support/browser.js';
import { assemble } from '../support/floater.js';
import { decodeGif, decodePng, makePng } from '../support/pictures.js';
import { startServer, until } from '../support/server.js';
import { decodeWithFfmpeg } from '../support/video.js';
import { holds, openWorkbench, paints, pickCell, press, settled, shows } from '../support/workbench.js';

const [server, browser] = await Promise.all([startServer(), launch()]);
after(() => browser.close().then(server.stop));

const open = (t, address = '', options = {}) => openWorkbench(t, browser, `${server.url}/${address}`, options);

test('the picture, the size and the address follow typing and the keypad', async (t) => {
  const page = await open(t);
  await page.fill('#code', '');
  await page.locator('#code').pressSequentially('x y');
  await paints(page, 9, 255 - 3, [0, 9, 3]);
  await press(page, '^: Bitwise exclusive or');
  await paints(page, 9, 255 - 3, [0, 0, 10]);
  await shows(page, '#size', '3 bytes');
  await page.waitForURL('**/#XYx');
  await page.reload();
  await holds(page, 'x y^');
});

test('an error marks its command and cell, and dims the last good picture', async (t) => {
  const page = await open(t, '#N50');
  await page.fill('#code', 'Y  X N64- / C');
  await shows(page, '#message.failed', /Division by zero.*\(64, 0\)/);
  assert.deepEqual([await page.textContent('#mirror'), await page.textContent('#mirror mark.failed')], ['Y  X N64- / C\u200b', '/']);
  assert.match(await page.locator('#marker.failed').getAttribute('style'), /left: 25\.\d+%; top: 99\./);
  await page.locator('#sheet.dimmed').waitFor();
  await paints(page, 0, 0, [0, 0, 50]);
  await assertAccessible(page);
  await page.waitForURL(/code=Y/);
  await holds(await open(t, new URL(page.url()).hash), 'YXN64-/C');
});

test('a broken link is explained, and stays in the address', async (t) => {
  const page = await open(t, '#cobol/XY');
  await shows(page, '#message.failed', /lang must be/);
  await page.waitForLoadState('networkidle');
  assert.match(await page.textContent('#message'), /lang must be/);
  assert.ok(page.url().endsWith('#cobol/XY'));
});

test('a link to another language draws even if it is typed, not pasted', async (t) => {
  const page = await open(t);
  await page.fill('#code', `${server.url}/s/ix/${Buffer.from('1 >r 2 >g 3 >b').toString('base64url')}`);
  await paints(page, 0, 0, [1, 2, 3]);
});

test('W is a result, not a failure', async (t) => {
  const page = await open(t, '#XYxXN7eYN9eabWc');
  await shows(page, '#message.halted', '(7, 9) -> [14]');
  assert.equal(await page.locator('.failed:visible, .dimmed').count(), 0);
});

test('a cell can be pointed at and traced', async (t) => {
  const page = await open(t, '#XYx');
  await pickCell(page, 5, 103);
  await shows(page, '#readout', /x 5\s+y 103 · rgb 0 0 98/);
  await shows(page, '#trace-end', 'rgb 0 0 98');
  await press(page, 'Next step');
  assert.deepEqual(await page.locator('#trace-stack li').allTextContents(), ['5', '103']);
  assert.equal(await page.textContent('#mirror mark'), 'Y');
  await page.fill('#trace-x', '12');
  await shows(page, '#trace-end', 'rgb 0 0 107');
  await assertAccessible(page);
});

test('time plays, pauses, steps and scrubs, also back over partial frames', async (t) => {
  const page = await open(t, '#N20FXTeN200p');
  await until(async () => await page.inputValue('#time') > 3, 'it plays');
  await page.fill('#time', '200');
  await paints(page, 200, 0, [0, 0, 200]);
  await page.fill('#time', '50');
  await press(page, 'Previous frame');
  await paints(page, 49, 0, [0, 0, 200]);
  await paints(page, 200, 0, [0, 0, 0]);
  assert.deepEqual([await page.textContent('#play'), await page.textContent('#time-label')], ['Play', 't 49']);
});

test('reduced motion starts paused, on a frame that is not blank', async (t) => {
  const page = await open(t, '#T', { reducedMotion: 'reduce' });
  await paints(page, 0, 0, [0, 0, 255]);
  assert.equal(await page.textContent('#play'), 'Play');
});

test('a pasted link opens, and back and forward work', async (t) => {
  const page = await open(t, '#XYa');
  await page.evaluate(() => navigator.clipboard.writeText('https://susam.net/cfrs.html#B3FE3'));
  await page.press('#code', 'Control+V');
  await holds(page, '[[[F]]]');
  await page.waitForURL('**/#cfrs/B3FE3');
  await page.goBack();
  await holds(page, 'XY&');
  await paints(page, 7, 255 - 5, [0, 0, 5]);
  await page.goForward();
  await paints(page, 127, 120, [204, 204, 204]);
  assert.ok(await page.getByRole('radio', { name: 'CFRS[]' }).isChecked());
});

test('typing, scrubbing, tracing and errors ask the server for nothing', async (t) => {
  const page = await open(t, '#XYx');
  await page.fill('#code', 'XT');
  await page.fill('#time', '7');
  await pickCell(page, 5, 250);
  await shows(page, '#trace-end', 'rgb 0 5 7');
  await page.fill('#code', 'X+');
  await shows(page, '#message.failed', (await server.sendJson('/run', { code: 'X+' })).json.error.message);
  assert.deepEqual(page.asked.filter((path) => !path.startsWith('/static/')), ['/']);
});

test('a program that fails late plays up to its error', async (t) => {
  const page = await open(t);
  await page.fill('#code', 'N20FN200N6T-/');
  await shows(page, '#message.failed', /Division by zero/);
  const seen = new Set();
  await until(async () => seen.add(await page.inputValue('#time')).size === 6, 'frames 0 to 5 play');
  assert.equal(await page.getAttribute('#time', 'max'), '5');
  assert.equal(await page.locator('.dimmed').count(), 0);
  assert.ok(await page.isDisabled('#publish'));
});

test('the next keystroke ends the worker that an endless program holds', async (t) => {
  const page = await open(t, '#ix/IyA');
  const ended = Promise.any(page.workers().map((worker) => worker.waitForEvent('close')));
  await page.fill('#code', '0 >x 0 >y <r sin <g cos + >b');
  await page.locator('#frame[aria-busy=true]').waitFor();
  await page.fill('#code', '1 >r 2 >g 3 >b');
  await ended;
  await paints(page, 0, 0, [1, 2, 3]);
  assert.equal(await page.textContent('#message'), '');
});

test('without WebAssembly the server draws, plays, traces and reports', async (t) => {
  const page = await open(t, '#XT', withoutWasm);
  await page.waitForFunction(() => document.querySelector('#sheet .animation')?.naturalWidth === 256);
  await page.fill('#time', '7');
  await paints(page, 5, 0, [0, 5, 7]);
  assert.equal(await page.locator('.animation').count(), 0);
  await pickCell(page, 5, 250);
  await shows(page, '#trace-end', 'rgb 0 5 7');
  await page.fill('#code', 'X+');
  await shows(page, '#message.failed', /Stack underflow/);
});

test('without WebAssembly, a slow answer never replaces a newer one', async (t) => {
  const page = await open(t, '', withoutWasm);
  const held = new Promise((resolve) => page.route('**/render?on_error=soft', (route) => route.request().postDataJSON().code === 'N11' ? resolve(route) : route.continue()));
  // The page may also give up other pictures that it was still loading.
  const dropped = page.waitForEvent('requestfailed', (request) => request.url().endsWith('/render?on_error=soft'));
  await page.fill('#code', 'N11');
  await held;
  await page.fill('#code', 'N22');
  assert.equal((await dropped).postDataJSON().code, 'N11');
  await paints(page, 0, 0, [0, 0, 22]);
});

test('without WebAssembly, a lost connection and a 429 are explained, and recover by themselves', async (t) => {
  const page = await open(t, '', { ...withoutWasm, allowed: /Failed to load resource/ });
  const limited = { status: 429, headers: { 'Retry-After': '1' }, json: { error: { kind: 'rate_limited', message: 'Slow down.' } } };
  for (const [level, fail, explanation] of [[31, (route) => route.abort(), /cannot be reached/], [32, (route) => route.fulfill(limited), /Slow down/]]) {
    await page.route('**/render?on_error=soft', fail, { times: 1 });
    await page.fill('#code', `N${level}`);
    await shows(page, '#message', explanation);
    await paints(page, 0, 0, [0, 0, level]);
    await page.locator('#message:empty').waitFor({ state: 'attached' });
    await holds(page, `N${level}`);
  }
});

async function saved(page, name, names = []) {
  await press(page, 'Share');
  const [download] = await Promise.all([page.waitForEvent('download'), page.locator('#downloads').getByText(name, { exact: true }).click()]);
  await page.keyboard.press('Escape');
  names.push(download.suggestedFilename());
  return fs.readFileSync(await download.path());
}

test('saving and copying', async (t) => {
  const page = await open(t, '#cfrs/FSFS');
  const names = [];
  assert.deepEqual([decodePng(await saved(page, 'PNG', names)), decodePng(await saved(page, 'APNG', names)), decodeGif(await saved(page, 'GIF'))]
    .map(({ frames }) => frames.length), [1, 3, 3]);
  assert.notEqual(names[0], names[1]);
  await press(page, 'Share');
  await assertAccessible(page);
  await page.selectOption('#export-size', '128');
  await press(page, 'Close');
  assert.equal(decodeWithFfmpeg(await saved(page, 'MP4')).stream.width, 128);
  const [chat, share] = [`${server.url}/i/cfrs/fit-excerpt/FSFS.gif`, `${server.url}/s/cfrs/FSFS`];
  await press(page, 'Share');
  for (const [name, wanted] of [['Link', share], ['Chat URL', chat], ['Markdown', `[![cfrs picture](${chat})](${share})`],
    ['HTML', `<img src="${server.url}/i/cfrs/FSFS.png?max_bytes=5000000&amp;fit=excerpt" alt="cfrs picture">`]]) {
    await press(page, name);
    await until(async () => await page.evaluate('navigator.clipboard.readText()') === wanted, name);
  }
});

test('ix: a chosen or dropped photo, a slider, and saving', async (t) => {
  const page = await open(t);
  await page.getByText('ix', { exact: true }).click();
  await page.fill('#code', '<o >g');
  await page.setInputFiles('#photo-file', { name: 'a.png', mimeType: 'image/png', buffer: makePng(40, 30, () => [1, 2, 3]) });
  await page.getByRole('slider', { name: 'o' }).fill('99');
  await paints(page, 0, 0, [1, 99, 3]);
  await settled(page);
  assert.ok(!page.asked.includes('/render'), 'the photo stays here until it is saved');
  assert.equal(decodePng(await saved(page, 'PNG')).width, 40);
  const dataTransfer = await page.evaluateHandle((bytes) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array(bytes)], 'b.png'));
    return transfer;
  }, [...makePng(9, 9, () => [7, 8, 9])]);
  await page.dispatchEvent('#frame', 'drop', { dataTransfer });
  await paints(page, 0, 0, [7, 99, 9]);
  await assertAccessible(page);
});

test('Floater: upload, the console, and painting by pointer and keyboard', async (t) => {
  const page = await open(t);
  const prints = (text) => until(async () => await page.inputValue('#console-output') === text, `it prints ${text}`);
  await page.getByText('Floater', { exact: true }).click();
  await page.setInputFiles('#program-file', { name: 'a.png', mimeType: 'image/png', buffer: assemble('input 1 add print') });
  await page.fill('#console-input', 'A');
  await prints('B');
  await page.click('#pixels', { position: { x: 4.5 * 22, y: 1.5 * 22 } });
  await prints('C');
  await page.press('#pixel-window', 'ArrowRight');
  await page.press('#pixel-window', 'Space');
  await prints('D');
  await assertAccessible(page);
});

test('a phone in the dark: a tap traces, and an example opens', async (t) => {
  const page = await open(t, '#XYx', { ...phone, colorScheme: 'dark' });
  await pickCell(page, 100, 77, 'tap');
  await shows(page, '#trace-end', 'rgb 0 0');
  const [x, y] = [await page.inputValue('#trace-x'), await page.inputValue('#trace-y')];
  assert.ok(Math.abs(x - 100) <= 1 && Math.abs(y - 77) <= 1);
  await shows(page, '#readout', new RegExp(`x ${x}\\s+y ${y} · rgb 0 0 ${x ^ y}`));
  const { y: top, height } = await page.locator('#trace-stack').boundingBox();
  assert.ok(top + height <= phone.viewport.height, 'the stack is on screen');
  await assertAccessible(page);
  await page.getByRole('button', { name: 'Planet' }).tap();
  await until(async () => (await page.inputValue('#code')).startsWith('N10000'), 'the example opens');
});

test('GIF and APNG both move in an <img>', async (t) => {
  for (const extension of ['gif', 'png']) {
    const page = await pageFor(t, browser, `${server.url}/i/fxyt/N20FT.${extension}`, { allowed: /404/ });
    const seen = new Set();
    await until(async () => seen.add(PNG.sync.read(await page.locator('img').screenshot()).data[2]).size > 2, `the ${extension} moves`);
  }
});

test('what is typed while a link is still loading, or cannot load, is kept', async (t) => {
  for (const hold of [() => {}, (route) => route.abort()]) {
    const page = await pageFor(t, browser, 'about:blank', { ...withoutWasm, allowed: /Failed to load resource/ });
    const asked = new Promise((resolve) => page.route('**/run?on_error=soft', (route) => resolve(hold(route)), { times: 1 }));
    await page.goto(`${server.url}/#XYx`);
    await asked;
    await page.fill('#code', 'N77');
    await page.waitForURL('**/#N77');
    await paints(page, 0, 0, [0, 0, 77]);
    await page.goBack();
    await holds(page, 'XY^');
  }
});

test('a pasted link that holds no program is just text', async (t) => {
  const page = await open(t, '#ix/IyA');
  await page.evaluate(() => navigator.clipboard.writeText('https://a.example/b'));
  await page.press('#code', 'End');
  await page.press('#code', 'Control+V');
  await holds(page, '# https://a.example/b');
});

test('Floater: editing keeps the instructions in transparent pixels', async (t) => {
  const png = PNG.sync.read(assemble('65 print'));
  png.data = png.data.map((byte, at) => at % 4 === 3 ? 0 : byte);
  const page = await open(t, `#floater/${PNG.sync.write(png).toString('base64url')}`);
  const before = page.url();
  await page.click('#pixels', { position: { x: 11, y: 3.5 * 22 } });
  await page.waitForURL((url) => url.href !== before && !url.hash.includes('code='));
  assert.equal(await page.inputValue('#console-output'), 'A');
});

test('ix takes a pasted picture of any kind, whole and without loss', async (t) => {
  const page = await open(t, '#ix/IyA');
  const paste = (bytes, type) => page.evaluate(([data, kind]) => {
    const clipboardData = new DataTransfer();
    clipboardData.items.add(new File([new Uint8Array(data)], 'pasted', { type: kind }));
    document.querySelector('#code').dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
  }, [[...bytes], type]);
  await paste(makePng(1280, 8, (x) => [x % 2 * 255, 0, 9]), 'image/png');
  await paints(page, 1279, 7, [255, 0, 9]);
  await settled(page);
  const { width, frames: [rgb] } = decodePng(await saved(page, 'PNG'));
  assert.deepEqual([width, new Set(rgb)], [1280, new Set([0, 9, 255])]);
  await paste(Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="20" height="10"><rect width="10" height="10" fill="#123"/></svg>'), 'image/svg+xml');
  await paints(page, 2, 2, [17, 34, 51]);
  await paints(page, 15, 2, [255, 255, 255]);
  await paste(Buffer.from('no picture'), 'image/heic');
  await shows(page, '#toast', /cannot read/);
});

test('the editor reads look-alikes and demo links, and shows an endless filter so far', async (t) => {
  const page = await open(t);
  await page.fill('#code', 'N7N6×');
  await paints(page, 0, 0, [0, 0, 42]);
  await shows(page, '#message', /look like commands/);
  await page.evaluate((link) => navigator.clipboard.writeText(link), `${server.url}/d/prism`);
  await page.press('#code', 'Control+V');
  await page.waitForURL(/#ix\/.*u=9/);
  // A worker's time limit is by the clock, so on a busy machine it could come before the step
  // limit.
  const stopClock = (worker) => worker.evaluate(() => {
    performance.now = () => 0;
  }).catch(() => {});
  page.on('worker', stopClock);
  await Promise.all(page.workers().map(stopClock));
  await page.fill('#code', 'x=0 r=1 g=2 b=3');
  await shows(page, '#message', /Step limit/);
  await paints(page, 0, 0, [1, 2, 3]);
});
