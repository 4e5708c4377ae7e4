// Starts the playground. Each of these modules wires up its own part of the page.
import './preview.js';
import './stage.js';
import './timeline.js';
import './editor.js';
import './pixels.js';
import './inputs.js';
import './message.js';
import './tracer.js';
import './export.js';
import './publish.js';
import { startFromAddress } from './address.js';
import { part } from './dom.js';
import { fillLanguagePanel } from './language_panel.js';
import { update } from './state.js';

// What /api/languages and examples.json hold comes with the page.
const { tables = '', examples = '' } = part('playground').dataset;
update(JSON.parse(tables));
startFromAddress(fillLanguagePanel(JSON.parse(examples).examples));
