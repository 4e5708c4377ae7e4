// Thumbnails that move on hover, focus or a first tap. The pages work without this.
import { prefersStillness, sharpenIfTiny } from './dom.js';

/**
 * @param {HTMLImageElement} image
 * @param {HTMLAnchorElement} link
 * @param {string} moving
 */
function animate(image, link, moving) {
  const still = image.src;
  let startedByThisTap = false;
  /** @param {boolean} moves */
  const set = (moves) => image.src = moves ? moving : still;
  link.addEventListener('pointerenter', ({ pointerType }) => pointerType === 'touch' || prefersStillness() || set(true));
  link.addEventListener('pointerleave', ({ pointerType }) => pointerType === 'touch' || set(false));
  link.addEventListener('focus', () => prefersStillness() || set(true));
  link.addEventListener('blur', () => set(false));
  link.addEventListener('pointerdown', ({ pointerType, target }) => {
    startedByThisTap = pointerType === 'touch' && target === image && image.src === still;
  });
  link.addEventListener('click', (event) => {
    if (!startedByThisTap) return;
    event.preventDefault();
    startedByThisTap = false;
    set(true);
  });
}

for (const link of document.querySelectorAll('a')) {
  const image = link.closest('.card') && link.querySelector('img');
  if (!image) continue;
  sharpenIfTiny(image);
  if (image.dataset.moving) animate(image, link, image.dataset.moving);
}
