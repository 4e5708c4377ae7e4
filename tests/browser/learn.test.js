// The course and the docs.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { after, test } from 'node:test';
import { assertAccessible, launch, pageFor, phone, withoutWasm } from '../support/browser.js';
import { root, startServer, until } from '../support/server.js';
import { holds, openWorkbench, press, shows } from '../support/workbench.js';

const [server, browser] = await Promise.all([startServer(['--rate-limit', '0']), launch()]);
after(() => browser.close().then(server.stop));

const read = (name) => JSON.parse(fs.readFileSync(path.join(root, 'static', name)));
const [{ lessons }, { examples }] = [read('lessons.json'), read('examples.json')];
const open = (t, name, options) => openWorkbench(t, browser, `${server.url}/learn#${name}`, options);

test('every lesson fails as it starts, and is solved by its solution', async (t) => {
  const page = await open(t, '');
  const tasks = lessons.filter(({ solution }) => solution);
  for (const { name } of lessons) assert.equal(await page.locator(`#${name}`).count(), 0, 'its address would scroll there');
  for (const { title } of tasks) {
    await shows(page, 'h1', title);
    await shows(page, '#verdict', /Not yet\. .*\d+% matches/);
    await press(page, 'Show the solution');
    await shows(page, '#verdict', 'Solved');
    await page.getByRole('link', { name: 'Next' }).press('Enter');
  }
  await page.reload();
  await shows(page, '#progress', `${tasks.length} of ${tasks.length} solved`);
  assert.deepEqual(new Set(tasks.map(({ lang }) => lang)), new Set(['fxyt', 'cfrs', 'ix', 'floater']));
});

test('any program with the same pixels solves a lesson, and one wrong pixel does not', async (t) => {
  const page = await open(t, 'motion');
  const right = 'TX-D* N128Y-D*+ N899>! N255*';
  await page.fill('#code', `${right} XY|! TN200=& +`);
  await shows(page, '#verdict', 'At t = 200, 99%');
  await page.fill('#code', 'X+');
  await shows(page, '#verdict', 'has an error');
  await page.fill('#code', right);
  await shows(page, '#verdict', 'Solved');
  await page.getByText('Hint').press('Enter');
  await assertAccessible(page);
  await page.reload();
  await holds(page, right);
  await page.getByRole('link', { name: 'Open in the playground' }).click();
  await until(async () => (await page.inputValue('#code')).replaceAll(' ', '') === right.replaceAll(' ', ''), 'it opens there');
});

test('lessons work on a phone in the dark, without WebAssembly', async (t) => {
  const page = await open(t, 'stack', { ...phone, ...withoutWasm, colorScheme: 'dark' });
  await shows(page, '#verdict', 'Not yet');
  await page.tap('#code');
  for (const selector of ['#picture', '#code', '#keypad']) {
    const { y, height } = await page.locator(selector).boundingBox();
    assert.ok(y >= 0 && Math.floor(y + height) <= phone.viewport.height, `${selector} is on screen`);
  }
  await press(page, 'Clear');
  await page.getByRole('button', { name: /^Y:/ }).tap();
  await shows(page, '#verdict', 'Solved');
  await assertAccessible(page);
});

test('an example is taken apart, and a part shows the stack after it', async (t) => {
  for (const { name, parts } of lessons.filter(({ parts }) => parts)) {
    assert.equal(parts.map(([code]) => code).join('').replaceAll(' ', ''), examples.find((example) => example.name === name).code);
  }
  const page = await open(t, 'bounce');
  await page.getByRole('button', { name: 'hops four times' }).click();
  await until(async () => await page.locator('#slots canvas').count() === 2, 'there are two squares');
  await assertAccessible(page);
});

test('every page of the docs is accessible, on a phone too', async (t) => {
  const pages = fs.readdirSync(path.join(root, 'docs')).filter((name) => name.endsWith('.md'));
  for (const [options, names] of [[{ ...phone, colorScheme: 'dark' }, pages], [{}, ['api']]]) {
    const page = await pageFor(t, browser, `${server.url}/docs`, options);
    for (const name of names) {
      await page.goto(`${server.url}/docs/${name.replace('.md', '')}`);
      await assertAccessible(page);
    }
  }
});
