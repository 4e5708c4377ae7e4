// A shared picture's page: the player, and snippets that copy themselves.
import './exhibits.js';
import { copy } from './dom.js';

for (const field of document.querySelectorAll('input')) {
  if (field.readOnly) field.addEventListener('click', () => (field.select(), copy(field.value)));
}
