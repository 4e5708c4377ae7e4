// The editor that explains, and work that is never lost.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertAccessible, launch, phone, withoutWasm } from '../support/browser.js';
import { assemble } from '../support/floater.js';
import { decodePng } from '../support/pictures.js';
import { startServer, until } from '../support/server.js';
import { holds, openWorkbench, paints, pickCell, press, settled, shows } from '../support/workbench.js';

const [server, browser] = await Promise.all([startServer(), launch()]);
after(() => browser.close().then(server.stop));

const open = (t, address = '', options = {}) => openWorkbench(t, browser, `${server.url}/${address}`, options);
const texts = (page, selector) => page.locator(selector).allTextContents();
const lists = (page, selector, wanted) => until(async () => String(await texts(page, selector)) === String(wanted), `${selector} is ${wanted}`);
const chooseLanguage = (page, title) => page.locator('#languages').getByText(title, { exact: true }).click();
const programInAddress = (page) => Buffer.from(/floater\/([\w-]+)/.exec(page.url())?.[1] ?? '', 'base64url');

async function keys(page, ...pressed) {
  for (const key of pressed) await page.keyboard.press(key);
}

async function draftsOf(page) {
  await press(page, 'Drafts');
  const codes = await texts(page, '#draft-list code');
  await assertAccessible(page);
  await page.keyboard.press('Escape');
  return codes;
}

test('a first visit moves, and Publish is a few Tabs away', async (t) => {
  const page = await open(t);
  await until(async () => await page.inputValue('#time') > 1, 'it plays');
  await lists(page, '.masthead [aria-current]', ['Playground']);
  await assertAccessible(page);
  await keys(page, ...Array(11).fill('Tab'));
  assert.equal(await page.evaluate('document.activeElement.id'), 'publish');
  await press(page, 'Full screen');
  await until(async () => (await page.locator('#picture').boundingBox()).height === 900, 'it fills the screen');
});

test('tokens are coloured, and brackets matched', async (t) => {
  const page = await open(t);
  await page.fill('#code', 'x N12 [ D [ ] + ] ] é');
  assert.deepEqual(await Promise.all(['.value', '.number', '.stack', '.operator', '.ignored', '.unmatched'].map((kind) => texts(page, `#mirror ${kind}`))),
    [['x'], ['N12'], ['D'], ['+'], ['é'], [']']]);
  await keys(page, 'Home', ...Array(7).fill('ArrowRight'));
  await until(async () => String(await page.locator('#mirror > *').evaluateAll((all) => all.flatMap((each, at) => each.matches('.matched') ? at : []))) === '4,14', 'the outer pair is marked');
});

test('the stack at the caret, and the formula', async (t) => {
  const page = await open(t);
  await page.fill('#code', 'X Y ^ T + N256 %');
  await shows(page, '#formula-lines', 'blue = ((x ^ y) + t) % 256');
  await lists(page, '#slots .channel', ['blue']);
  await page.fill('#code', 'X N128 - Y N200 > [ Y P ] P');
  await keys(page, 'Home', ...Array(4).fill('ArrowRight'));
  await lists(page, '#slots .range', ['0…255', '128']);
  await keys(page, ...Array(17).fill('ArrowRight'));
  await lists(page, '#slots .range', ['-128…127', '201…255']);
  const levels = await page.locator('#slots canvas').first().evaluate((canvas) => [[0, 0], [63, 0], [63, 63]]
    .map(([x, y]) => [...canvas.getContext('2d').getImageData(x, y, 1, 1).data.slice(2)]));
  assert.deepEqual(levels, [[1, 255], [253, 255], [0, 0]], 'dark, bright, and no cell');
  await page.fill('#code', 'N20FT');
  await page.fill('#time', '42');
  await lists(page, '#slots .range', ['42']);
});

test('a number is nudged by key and dragged, and a drag is undone at once', async (t) => {
  const page = await open(t, '#N100');
  await page.focus('#code');
  await keys(page, 'End', 'Alt+ArrowUp', 'Alt+Shift+ArrowUp', 'Alt+ArrowDown');
  await paints(page, 0, 0, [0, 0, 110]);
  await press(page, '−1 on the number');
  await page.fill('#code', 'X N50');
  const { x, y, width, height } = await page.evaluate(() => document.querySelector('#mirror .number').getBoundingClientRect().toJSON());
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + 180, y, { steps: 6 });
  await page.mouse.up();
  await holds(page, 'X N110');
  await keys(page, 'Control+z');
  await holds(page, 'X N50');
  await keys(page, 'Control+z');
  await holds(page, 'N109');
});

test('the tracer takes a number as one step, and steps over a loop', async (t) => {
  const page = await open(t, '#N100N20bN1scN5s');
  await pickCell(page, 9, 99);
  await shows(page, '#trace-meaning', 'N100');
  await press(page, 'Next step');
  await press(page, 'Next step');
  await shows(page, '#trace-meaning', '[');
  await press(page, 'Over loop');
  await lists(page, '#trace-stack li', ['120']);
  await press(page, 'Next step');
  await lists(page, '#mirror mark', ['N5']);
});

test('infix gets its postfix spelling', async (t) => {
  const page = await open(t);
  await page.fill('#code', '(x + y * 2) % 256');
  await shows(page, '#message', 'X Y N2 * + N256 %');
  await assertAccessible(page);
  await press(page, 'Use this');
  await paints(page, 9, 255 - 3, [0, 0, 15]);
  await page.fill('#code', 'N255 0 0');
  await shows(page, '#message', 'N255 N0 N0');
  await page.fill('#code', 'X Y <');
  await shows(page, '#slots', 'too dark');
});

test('undo and redo cover typing, the keypad, Clear, examples and languages', async (t) => {
  const page = await open(t, '#XY');
  await page.focus('#code');
  await keys(page, 'End', 'D', 'P');
  await press(page, '^: Bitwise exclusive or');
  await press(page, 'Clear');
  await press(page, 'First steps');
  await chooseLanguage(page, 'CFRS[]');
  for (const code of ['XYXY^', '', 'XYDP^', 'XYDP', 'XY']) {
    await keys(page, 'Control+z');
    await holds(page, code);
  }
  await keys(page, 'Control+Shift+Z');
  await press(page, 'Redo');
  await holds(page, 'XYDP^');
});

test('the keypad is one Tab stop, with arrows', async (t) => {
  const page = await open(t, '#N1');
  await page.focus('#code');
  await keys(page, 'Tab', 'ArrowRight', 'Enter', 'Tab');
  await holds(page, 'N1Y');
  assert.equal(await page.locator('#keypad :focus').count(), 0);
});

test('drafts outlive a remix, Clear and a reload, and an earlier release\'s are kept', async (t) => {
  const before = () => localStorage.length || localStorage.setItem('fxytd:draft:cfrs', '{"lang":"cfrs","code":"FFF","params":{}}');
  const page = await open(t, '#XY', { before });
  await page.fill('#code', 'XY&');
  await page.fill('#code', 'XY& D');
  await press(page, 'Clear');
  await page.fill('#code', 'XY|');
  await page.goto(`${server.url}/d/first-steps`);
  await page.getByRole('link', { name: 'Remix' }).click();
  await shows(page, '#origin', 'Remixing First steps');
  assert.deepEqual(await draftsOf(page), ['XY|', 'XY& D', 'FFF']);
  await press(page, 'Drafts');
  await page.getByRole('button', { name: 'Delete' }).first().click();
  await page.getByText('XY& D').click();
  await holds(page, 'XY& D');
  assert.ok(await page.isHidden('#origin'));
  await page.reload();
  await holds(page, 'XY& D');
  assert.deepEqual(await draftsOf(page), ['XY& D', 'FFF']);
});

test('a remix ends with its ✕, and for good with a change of language', async (t) => {
  const endings = {
    'XY^N1P': (page) => press(page, 'Stop remixing'),
    'XY^N2P': (page) => chooseLanguage(page, 'ix').then(() => chooseLanguage(page, 'FXYT')),
  };
  for (const [code, end] of Object.entries(endings)) {
    const page = await open(t, '?remix=maze#XYx');
    await shows(page, '#origin', 'Remixing Maze');
    await page.fill('#code', code);
    await assertAccessible(page);
    await end(page);
    await holds(page, code);
    await page.waitForURL((url) => !url.search);
    await press(page, 'Publish');
    await page.getByLabel('Title').fill('Unrelated');
    await page.click('#publish-send');
    await page.waitForURL('**/d/*');
    assert.equal((await server.send(`/api/demos/${page.url().split('/').at(-1)}`)).json.parent, null);
  }
});

test('Back straight after typing does not drop the edit', async (t) => {
  const page = await open(t, '#XYx');
  await page.evaluate(() => {
    const field = document.querySelector('#code');
    for (const code of ['N1', 'N12']) field.dispatchEvent(new InputEvent('input', { data: field.value = code }));
    history.back();
  });
  await holds(page, 'XY^');
  await page.goForward();
  await holds(page, 'N12');
});

test('Back reaches a link that is slow to read, though the last edit is drawn meanwhile', async (t) => {
  const page = await open(t, '#XYx', withoutWasm);
  await page.route('**/run**', async (route) => {
    if (route.request().postDataJSON().link) await page.waitForTimeout(1500);
    await route.continue();
  });
  await page.evaluate(() => {
    history.replaceState(null, ''); // As it is until the page first writes to it.
    const field = document.querySelector('#code');
    field.dispatchEvent(new InputEvent('input', { data: field.value = 'N12' }));
    history.back();
  });
  await holds(page, 'XY^');
  await page.goForward();
  await holds(page, 'N12');
});

test('a link to one frame opens there, and its t stays out of later links', async (t) => {
  const page = await open(t, '#XYxTsN256rD?t=100');
  await paints(page, 0, 255, [0, 100, 100]);
  await page.waitForURL('**/#XYxTsN256rD');
  assert.deepEqual([await page.textContent('#play'), await page.inputValue('#time')], ['Play', '100']);
});

test('a language without an example opens blank', async (t) => {
  const page = await open(t, '#XYx');
  await page.route(`${server.url}/`, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: (await response.text()).replaceAll('&quot;lang&quot;: &quot;cfrs', '&quot;lang&quot;: &quot;none') });
  });
  await page.reload();
  await settled(page);
  await chooseLanguage(page, 'CFRS[]');
  await holds(page, '');
});

test('Floater: painting keeps a program small, is undone, and an error marks its pixel', async (t) => {
  const page = await open(t);
  await chooseLanguage(page, 'Floater');
  await press(page, 'Shout');
  await page.locator('#pixel-sheet:not([inert])').waitFor();
  await until(() => programInAddress(page).length === 204, 'the example is open');
  const before = programInAddress(page);
  for (const y of [1.5, 3.5]) await page.click('#pixels', { position: { x: 14.5 * 22, y: y * 22 } });
  const changes = () => decodePng(programInAddress(page)).frames[0].filter((byte, at) =>
    byte !== decodePng(before).frames[0][at]).length;
  await until(() => programInAddress(page).length && changes() === 2, 'both are painted');
  assert.ok(programInAddress(page).length <= before.length + 10);
  await keys(page, 'Control+z', 'Control+z');
  await until(() => programInAddress(page).equals(before), 'both are undone');

  const far = assemble('1 12 12 multiply dup multiply dup multiply dup plot');
  await page.setInputFiles('#program-file', { name: 'a.png', mimeType: 'image/png', buffer: far });
  await shows(page, '#message', 'Too large');
  // The last bar is in column 4 of 16, and row 10 of 11.
  assert.match(await page.getAttribute('#pixel-error:visible', 'style'), /left: 21\.875%; top: 86\.36/);
});

test('on a phone the picture, the program and the keypad share the screen', async (t) => {
  for (const viewport of [phone.viewport, { width: 360, height: 660 }]) {
    const page = await open(t, '', { ...phone, viewport });
    const { y, height } = await page.locator('#keypad').boundingBox();
    assert.ok(y + height <= viewport.height, `the keypad ends at ${y + height}`);
    assert.equal(await page.getAttribute('#code', 'inputmode'), 'none');
    await page.getByRole('button', { name: 'Show or hide the keyboard' }).tap();
    assert.equal(await page.getAttribute('#code', 'inputmode'), 'text');
    await assertAccessible(page);
  }
});
