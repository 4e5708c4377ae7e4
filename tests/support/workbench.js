// Steps that the tests of the playground and of the course share.
/* global document */
import { pageFor } from './browser.js';
import { until } from './server.js';

export const settled = (page) => page.locator('#frame[aria-busy=false]').waitFor();
export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
export const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text })
  .waitFor();
export const holds = (page, code) => until(async () => await page.inputValue('#code') === code, `the editor holds ${code}`);

export async function openWorkbench(t, browser, url, options) {
  const page = await pageFor(t, browser, url, options);
  await settled(page);
  return page;
}

export function paints(page, x, y, colour) {
  return page.waitForFunction(([left, top, wanted]) => String(document.querySelector('#picture')
    .getContext('2d').getImageData(left, top, 1, 1).data.slice(0, 3)) === wanted, [x, y, String(colour)]);
}

/** Clicks the middle of an FXYT cell, whose y counts upward. */
export async function pickCell(page, x, y, how = 'click') {
  const cell = (await page.locator('#picture').boundingBox()).width / 256;
  await page[how]('#picture', { position: { x: (x + 0.5) * cell, y: (255.5 - y) * cell } });
}
