// The pages of `htpa help`.
import { Help, type Command, type Config } from '@oclif/core';
import { MODEL_NAMES } from '../core/models/catalog.js';
import { commandsOf, commandName } from './route.js';

const FIRST_STEPS = [
  ['htpa view --sim', 'Try it without a sensor. --sim puts the simulator in the place of one, in any command.'],
  ['htpa config set --model 120x84d-r2 --select-gpio 25', 'Name your sensor and its wiring, once.'],
  ['htpa flash dump -o cal.bin', 'Back up its calibration.'],
  ['htpa doctor', 'Check everything from the board to a first frame.'],
];

/** Longer lists of choices would squeeze the column beside them. */
const LONGEST_VALUE = 14;

const GROUPS = [undefined, 'DEVICE', 'FRAME', 'IMAGE', 'TRIM', 'GLOBAL'];

type Flag = Command.Flag.Cached;

export function choicesOf(flag: Flag): string[] {
  return flag.type === 'option' && String(flag.helpValue).includes('|') ? String(flag.helpValue).split('|') : [];
}

function flagRow(flag: Flag): [string, string] {
  const value = flag.type === 'option' ? String(flag.helpValue) : '';
  const isLong = value.length > LONGEST_VALUE && choicesOf(flag).length > 0;
  const name = `${flag.char ? `-${flag.char}, ` : ''}--${flag.name} ${isLong ? 'NAME' : value}`.trim();
  return [name, `${flag.summary}${isLong ? ` One of ${choicesOf(flag).join(', ')}.` : ''}`];
}

function argumentWord({ name, required }: Command.Arg.Cached, { strict }: Command.Loadable): string {
  const word = `${name.toUpperCase()}${strict === false ? '...' : ''}`;
  return required ? word : `[${word}]`;
}

class Pages extends Help {
  firstPage(): string[] {
    const steps = FIRST_STEPS.map(([line, purpose]) => `${this.wrap(purpose)}\n  ${line}`).join('\n');
    return [
      `${this.config.pjson.description}.`,
      this.section('USAGE', 'htpa COMMAND [FLAGS]'),
      this.section('FIRST STEPS', steps),
      this.commandList(this.config.commandIDs),
      '"htpa help COMMAND" gives the flags and examples of a command.',
    ];
  }

  topicPage(name: string): string[] {
    return [
      `${this.config.findTopic(name)?.description}.`,
      this.section('USAGE', `htpa ${name} COMMAND [FLAGS]`),
      this.commandList(commandsOf(name, this.config.commandIDs)),
    ];
  }

  commandPage(command: Command.Loadable): string[] {
    const [args, flags] = [Object.values(command.args), Object.values(command.flags)];
    const usage = [
      `htpa ${commandName(command.id)}`,
      ...args.map((arg) => argumentWord(arg, command)),
      ...flags.filter(({ required }) => required).map((flag) => flagRow(flag)[0].replace(/, --\S+/, '')),
      '[FLAGS]',
    ];
    const flagLists = GROUPS.map((group) =>
      this.list(`${group ?? ''} FLAGS`.trim(), flags.filter(({ helpGroup }) => helpGroup === group).map(flagRow)),
    );
    return [
      command.summary ?? '',
      this.section('USAGE', usage.join(' ')),
      // Not wrapped, so that they can be copied.
      `EXAMPLES\n${this.indent((command.examples as string[]).join('\n'))}`,
      command.description ? this.section('DESCRIPTION', this.wrap(command.description)) : '',
      this.list(
        'ARGUMENTS',
        args.map((arg) => [argumentWord(arg, command), arg.description ?? '']),
      ),
      ...flagLists,
      'model' in command.flags ? this.section('MODELS', this.wrap(MODEL_NAMES)) : '',
    ];
  }

  private commandList(ids: string[]): string {
    return this.list(
      'COMMANDS',
      ids.toSorted().map((id) => [commandName(id), this.config.findCommand(id)?.summary ?? '']),
    );
  }

  private list(title: string, rows: [string, string][]): string {
    return rows.length > 0 ? this.section(title, this.renderList(rows, { indentation: 2, spacer: '\n' })) : '';
  }
}

/** `id` is a command, a topic, or '' for the first page. */
export function helpText(config: Config, id: string): string {
  const [pages, command] = [new Pages(config), config.findCommand(id)];
  const parts = command ? pages.commandPage(command) : id === '' ? pages.firstPage() : pages.topicPage(id);
  return parts.filter(Boolean).join('\n\n');
}
