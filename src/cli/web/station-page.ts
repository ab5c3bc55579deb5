import { join } from 'node:path';
import type { Recipe } from '../../core/engine/engine.js';
import type { Frame } from '../../core/engine/frame.js';
import { exists } from '../../formats/io/folders.js';
import type { Shift, StationUnit } from '../../operations/station/shift.js';
import { REPORT_FILE } from '../../operations/test/test-record.js';
import type { Inbox } from '../station/inbox.js';
import { shiftFacts, unitSummary } from '../station/unit-summary.js';
import type { StationState } from './messages.js';
import { pictureOf } from './picture.js';
import { fileReply, PageServer } from './server.js';

const UNITS_LISTED = 10;

/** It can answer the station's questions, and read the reports of the last units. It can do nothing else. */
export class StationPage {
  readonly server: PageServer<StationState>;
  private recent: { run: string; path: string; listed: StationState['units'][number] }[] = [];

  constructor(private readonly inbox: Inbox) {
    const state: StationState = { phase: 'testing', turn: 0, prompt: 'Starting…', units: [], shift: [] };
    // The last verdict must not be taken for that of the unit which was just scanned.
    inbox.onLostScan = () => this.update({ verdict: undefined, serial: undefined, picture: undefined });
    this.server = new PageServer('station', state, {
      'POST scan': (query, line) => ({ type: 'txt', body: inbox.offer(line, Number(query.get('turn'))) ?? '' }),
      'GET report': (query) => {
        const unit = this.recent.find(({ run, listed }) => listed.report && run === query.get('run'));
        return unit && fileReply(unit.path, 'html');
      },
    });
  }

  update(changes: Partial<StationState>): void {
    this.server.update({ ...changes, turn: this.inbox.turn });
  }

  showFrame(frame: Frame, recipe: Recipe): void {
    this.update({ picture: pictureOf(frame, recipe) });
  }

  showUnit(unit: StationUnit, shift: Shift): void {
    const [run, path] = [String(shift.runs), join(unit.folder ?? '', REPORT_FILE)];
    const report = unit.folder !== undefined && exists(path) ? `report?run=${run}` : undefined;
    const verdict = { ...unitSummary(unit), report };
    const listed = { outcome: verdict.outcome, serial: verdict.serial, report };
    this.recent = [{ run, path, listed }, ...this.recent].slice(0, UNITS_LISTED);
    this.update({ verdict, units: this.recent.map((each) => each.listed), shift: shiftFacts(shift) });
  }
}
