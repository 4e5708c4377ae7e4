// The picture and the editors, which the playground and the course share. Each of these modules
// wires up its own part of the page.
import './preview.js';
import './stage.js';
import './timeline.js';
import './editor.js';
import './keypad.js';
import './pixels.js';
import './inputs.js';
import './message.js';
import './undo.js';

// The picture does not wait for what only explains it.
import('./stack_view.js');
import('./formula.js');
import('./tracer.js');
