// The cards of the gallery. The pages work without this.
import './exhibits.js';
import { sharpenIfTiny } from './dom.js';

for (const image of document.querySelectorAll('img')) {
  if (image.closest('.card')) sharpenIfTiny(image);
}
