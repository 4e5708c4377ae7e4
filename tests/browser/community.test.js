// Two authors and a moderator, through all that a community does.
import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { assertAccessible, launch, pageFor, phone } from '../support/browser.js';
import { ADMIN, galleryFor } from '../support/gallery.js';
import { until } from '../support/server.js';
import { holds, press, settled, shows } from '../support/workbench.js';

const browser = await launch();
after(() => browser.close());

const follow = (page, name) => page.getByRole('link', { name }).first().click();

test('two authors and a moderator', async (t) => {
  const server = await galleryFor(t);
  const visitor = async (number, target, options) => {
    const page = await pageFor(t, browser, server.url + target, {
      extraHTTPHeaders: { 'X-Forwarded-For': `192.0.2.${number}` }, reducedMotion: 'reduce', allowed: /status of 40[1349]/, ...options,
    });
    return page.on('dialog', (dialog) => dialog.accept());
  };
  const [first, second, moderator] = [await visitor(1, '/#XY'), await visitor(2, '/account', { ...phone, colorScheme: 'dark' }), await visitor(3, '/moderation')];
  let address;

  await t.test('the first claims a name as they publish', async () => {
    await settled(first);
    await first.fill('#code', 'X Y ^\n  N64 % N4 *');
    await press(first, 'Publish');
    await first.getByLabel('Title').fill('Weave');
    await first.getByLabel('How it works').fill('An <i>exclusive</i> or.\nThat is all.');
    await first.getByLabel('Tags').fill('#Bits cloth');
    await first.getByLabel('Your name').fill('<First>');
    await first.getByLabel('Claim it').check();
    await first.click('#publish-send');
    await shows(first, '.byline.claimed', '<First>');
    address = first.url();
    await holds(first, 'X Y ^\n  N64 % N4 *');
    assert.equal(await first.textContent('#about'), 'An <i>exclusive</i> or.\nThat is all.');
    await assertAccessible(first);
  });

  await t.test('the second finds it by its tag, comments, edits it in place and remixes it', async () => {
    await assertAccessible(second);
    await follow(second, 'Gallery');
    await assertAccessible(second);
    await follow(second, '#cloth');
    await follow(second, 'Weave');
    await second.getByLabel('Add a comment').fill('<b>Lovely');
    await second.getByLabel('Claim a name').fill('<FIRST>');
    await press(second, 'Post');
    await shows(second, '#comment-result', 'taken');
    await second.getByLabel('Claim a name').fill('Second');
    await press(second, 'Post');
    await shows(second, '#comments li', /Second.*<b>Lovely/s);
    await second.fill('#code', 'X +');
    await shows(second, '#edit-note.failed', 'needs 2 values');
    await second.fill('#code', 'X Y ^\n  N32 % N4 * D');
    await until(() => second.locator('.showcase canvas').evaluate((canvas) => canvas.getContext('2d').getImageData(9, 255, 1, 1).data[1] === 36), 'the edit is drawn');
    await assertAccessible(second);
    await follow(second, 'Remix');
    await holds(second, 'X Y ^\n  N32 % N4 * D');
    await press(second, 'Publish');
    await shows(second, '#publish-note', 'Second');
    await second.getByLabel('Title').fill('Finer');
    await second.click('#publish-send');
    await shows(second, '#changed', 'changed');
    assert.deepEqual([await second.locator('del').allTextContents(), await second.locator('ins').allTextContents()], [['N64'], ['N32', 'D']]);
    await assertAccessible(second);
  });

  await t.test('the first carries their key to another device, edits there, and replaces the key', async () => {
    const device = await visitor(4, '/account');
    const loose = await server.publish({ title: 'Older', code: 'N77' });
    await device.evaluate(({ id, edit_token: token }) => localStorage.setItem(`fxytd:token:${id}`, JSON.stringify(token)), loose);
    await first.goto(`${server.url}/account`);
    await device.getByLabel('The key from').fill(await first.inputValue('#key'));
    await press(device, 'Use this key');
    await press(device, 'Put it under my name');
    await shows(device, '#toast', 'yours now');
    await press(device, 'Replace it');
    await shows(device, '#toast', 'new key');
    await assertAccessible(device);
    await follow(device, '<First>');
    await shows(device, 'h1.claimed', '<First>');
    assert.deepEqual(await device.locator('.card-title').allTextContents(), ['Older', 'Weave']);
    await assertAccessible(device);

    await follow(device, 'Weave');
    await follow(device, 'Edit');
    await shows(device, '#origin', 'Editing Weave');
    await holds(device, 'X Y ^\n  N64 % N4 *');
    await device.fill('#code', 'X Y |');
    await device.click('#publish');
    await device.click('#publish-send');
    await device.getByText('Earlier versions').click();
    await shows(device, '.versions', 'XY^N64%N4*');
    await shows(device, '#about', 'That is all.');
    await press(device, 'Report this comment');
    await device.fill('#reason', 'Markup');
    await press(device, 'Send report');
    await shows(device, '#comment-result', 'Thank you');
    await first.reload();
    await shows(first, '#toast', 'key');
  });

  await t.test('the moderator features, removes in bulk, bans, and undoes', async () => {
    const item = (text) => moderator.locator('.case', { hasText: text });
    await moderator.getByLabel('Admin token').fill(ADMIN);
    await moderator.selectOption('#queue', 'public');
    await shows(moderator, '#waiting', 'Demos waiting: 0. Comments: 1.');
    await item('Weave').getByRole('button', { name: 'Feature' }).click();
    await item('Weave').getByText('featured').waitFor();
    for (const title of ['Older', 'Plasma']) await moderator.getByLabel(`Select ${title}`).check();
    await press(moderator, 'Remove selected');
    await shows(moderator, '#toast', 'Removed 2');
    await assertAccessible(moderator);
    await press(moderator, 'Undo that');
    await item('Older').waitFor();

    await moderator.selectOption('#queue', 'reported comments');
    await item('Reported: Markup').getByRole('button', { name: 'Ban the sender' }).click();
    await shows(moderator, '#toast', 'removed 2');
    await second.goto(address);
    assert.equal(await second.locator('#comments li, #remixes').count(), 0);
    await second.getByLabel('Add a comment').fill('Again');
    await press(second, 'Post');
    await shows(second, '#comment-result', 'banned');
    await press(moderator, 'Lift the ban');
    await moderator.locator('#bans:empty').waitFor();
    await press(second, 'Post');
    await press(second, 'Delete this comment');
    await until(async () => !await second.locator('#comments li').count(), 'it is deleted');
    await follow(second, 'Gallery');
    await shows(second, '#featured', 'Weave');
  });
});
