import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertAccessible, launch, pageFor } from '../support/browser.js';
import { ADMIN, galleryFor } from '../support/gallery.js';

const browser = await launch();
after(() => browser.close());

const press = (page, name) => page.getByRole('button', { name, exact: true }).last().click();

async function publish(page, code, title, action = 'Publish') {
  await page.locator('#frame[aria-busy=false]').waitFor();
  await page.fill('#code', code);
  await page.click('#publish');
  await page.getByLabel('Title').fill(title);
  await assertAccessible(page);
  await press(page, action);
}

test('publish, like, remix, edit and delete', async (t) => {
  const server = await galleryFor(t);
  const page = await pageFor(t, browser, server.url);
  await publish(page, 'XY&', '<i>Parent</i>');
  await page.getByRole('heading', { name: '<i>Parent</i>' }).waitFor();
  const parent = page.url();
  await press(page, /^Like/);
  await page.locator('#like[aria-pressed=true]', { hasText: '1' }).waitFor();

  await page.getByRole('link', { name: 'Remix' }).click();
  await publish(page, 'XY&', 'Same');
  await page.getByText('in the gallery already').waitFor();
  await press(page, 'Close');
  await publish(page, 'XY&D', 'Child');
  await page.locator('#parent', { hasText: '<i>Parent</i>' }).waitFor();
  await assertAccessible(page);
  const child = page.url();

  await page.getByRole('link', { name: 'Edit' }).click();
  await publish(page, 'XY&DD', 'Grown', 'Update demo');
  await page.waitForURL(child);
  await page.goto(parent);
  await page.locator('#remixes').getByText('Grown').click();
  await page.waitForURL(child);
  page.on('dialog', (dialog) => dialog.accept());
  await press(page, 'Delete');
  await page.waitForURL('**/gallery');
  assert.deepEqual(await server.titles({ limit: 1 }), ['<i>Parent</i>']);
});

test('approve a pending demo, report it, and remove it', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  const page = await pageFor(t, browser, server.url, { allowed: /404/ });
  const moderate = async (queue, shown, verdict) => {
    await page.goto(`${server.url}/moderation`);
    await page.getByLabel('Admin token').fill(ADMIN);
    await page.selectOption('#queue', queue);
    await page.locator('#cases', { hasText: shown }).waitFor();
    await assertAccessible(page);
    await press(page, verdict);
    await page.getByText(`${verdict}d “Waiting”`).waitFor();
  };
  await publish(page, 'XY|', 'Waiting');
  await page.getByText('Waiting for a moderator').waitFor();
  await assertAccessible(page);
  const address = new URL(page.url()).pathname;
  await moderate('pending', 'Waiting', 'Approve');
  await page.goto(server.url + address);
  await press(page, /^Report/);
  await page.fill('#reason', '<b>Too blue');
  await press(page, 'Send report');
  await page.getByText('Thank you').waitFor();
  await moderate('reported', 'Reported: <b>Too blue', 'Remove');
  assert.equal((await server.send(address)).status, 404);
});

test('a demo that was edited after the moderator looked is shown again, not approved', async (t) => {
  const server = await galleryFor(t, ['--gallery', 'moderated']);
  const demo = await server.publish({ title: 'Harmless', code: 'XY|' });
  const page = await pageFor(t, browser, `${server.url}/moderation`);
  await page.getByLabel('Admin token').fill(ADMIN);
  await page.getByLabel('Admin token').press('Enter');
  await page.locator('#cases', { hasText: 'Harmless' }).waitFor();
  await server.edit(demo, { title: 'Swapped', code: 'XY&' });
  await press(page, 'Approve');
  await page.getByText('edited since').waitFor();
  assert.equal(await page.textContent('#cases .card-title'), 'Swapped');
  assert.match(await page.getAttribute('#cases img', 'src'), /code=XY%26/);
  assert.equal((await server.send(`/d/${demo.id}`)).status, 404);
  await press(page, 'Approve');
  await page.getByText('Approved “Swapped”').waitFor();
});

test('the gallery can be searched without JavaScript, and the feed is well-formed', async (t) => {
  const server = await galleryFor(t);
  await server.publish({ title: '<&\uffff>', code: 'X' });
  const page = await pageFor(t, browser, `${server.url}/gallery`, { javaScriptEnabled: false });
  await page.getByRole('searchbox').fill('rose');
  await press(page, 'Search');
  await page.getByRole('link', { name: 'CFRS[]' }).click();
  await page.waitForURL(/q=rose&lang=cfrs/);
  assert.deepEqual(await page.locator('.card-title').allTextContents(), ['Rose window']);

  const shared = await pageFor(t, browser, `${server.url}/s/fxyt/XTx`);
  await assertAccessible(shared);
  assert.equal(await shared.evaluate((feed) => new DOMParser().parseFromString(feed, 'application/xml')
    .querySelector('entry > title').textContent, (await server.send('/feed.xml')).text), '<&\ufffd>');
});
