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
import { getExamples, getTables } from './api.js';
import { toast } from './dom.js';
import { fillLanguagePanel } from './language_panel.js';
import { update } from './state.js';

const RETRY_MS = 2000;

function start() {
  Promise.all([getTables(), getExamples()]).then(([tables, examples]) => {
    update(tables);
    return startFromAddress(fillLanguagePanel(examples));
  }, (error) => {
    toast(error);
    setTimeout(start, RETRY_MS);
  });
}

start();
