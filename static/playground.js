// Starts the playground.
import './workbench.js';
import './drafts_dialog.js';
import './export.js';
import './publish.js';
import { startFromAddress } from './address.js';
import { part } from './dom.js';
import { fillLanguagePanel } from './language_panel.js';
import { update } from './state.js';

// What /api/languages and examples.json hold comes with the page.
const { tables = '', examples = '' } = part('main').dataset;
update(JSON.parse(tables));
startFromAddress(fillLanguagePanel(JSON.parse(examples).examples));
import('./origin.js');
