// A shared picture's page: a pause button, and snippets that copy themselves.
import { copy, find, prefersStillness } from './dom.js';

const image = find('showcase', HTMLImageElement);
const toggle = document.getElementById('motion');
let moves = !prefersStillness();

if (toggle) {
  toggle.hidden = false;
  toggle.textContent = moves ? 'Pause' : 'Play';
  toggle.addEventListener('click', () => {
    moves = !moves;
    image.parentElement?.querySelector('source')?.remove();
    image.src = image.dataset[moves ? 'moving' : 'still'] ?? '';
    toggle.textContent = moves ? 'Pause' : 'Play';
  });
}

for (const field of document.querySelectorAll('input')) {
  if (field.readOnly) field.addEventListener('click', () => (field.select(), copy(field.value)));
}
