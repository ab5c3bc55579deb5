import { setTimeout } from 'node:timers/promises';
import { Pipeline } from '../../core/engine/pipeline.js';
import { Playback } from '../../core/engine/playback.js';
import { interruptedError } from '../../core/errors.js';
import { namesPipe } from '../../formats/io/pipes.js';
import { LONGEST_PAUSE_S, VIEW_OPTIONS, type Shown, type ViewOptions } from '../../operations/view/options.js';
import { conclude, startJob } from '../../session/run.js';
import { withRecipe } from '../../session/sources.js';
import type { ViewState } from './messages.js';
import type { WebOptions } from './options.js';
import { pictureOf } from './picture.js';
import { PageServer } from './server.js';

/** A sensor runs whether or not anyone looks. A file plays only while a browser does, and begins again at its end. */
export async function serveFrames(
  { port, host }: WebOptions,
  given: ViewOptions,
  onListening: (address: string) => void,
): Promise<Shown> {
  const { options, run } = startJob(VIEW_OPTIONS, given);
  const { input, signal } = options;
  const server = new PageServer<ViewState>('view', { warnings: [] });
  const address = await server.listen({ port, host }, run.warn);
  let frames = 0;
  const show = (): Promise<void> =>
    withRecipe(options, run, async (source, recipe) => {
      if (frames === 0) onListening(address);
      const [playback, { flip, rotate }] = [new Playback(LONGEST_PAUSE_S), options];
      let [lastDue, lastShown] = [-0.1, performance.now()];
      for await (const { frame } of new Pipeline(recipe, { flip, rotate }, run.warn).run(source, { signal })) {
        if (!source.info.live) {
          const due = playback.timeOf(frame.time);
          await setTimeout(Math.max(0, lastShown + 1000 * (due - lastDue) - performance.now()));
          await server.watched(signal);
          [lastDue, lastShown] = [due, performance.now()];
        }
        server.update({
          picture: pictureOf(frame, recipe, options),
          warnings: run.warnings.map(({ message }) => message),
        });
        if (++frames === options.frames) return;
      }
    });
  const repeats = input !== undefined && input !== '-' && !namesPipe(input);
  try {
    do await show();
    while (repeats && frames > 0 && frames !== options.frames && !signal?.aborted);
  } finally {
    server.close();
  }
  if (signal?.aborted) throw interruptedError();
  return conclude(run, { frames, snapshots: [] });
}
