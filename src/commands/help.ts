import { BaseCommand } from '../cli/base-command.js';
import { optionalArg } from '../cli/flags.js';
import { helpText } from '../cli/help.js';
import { subjectOf } from '../cli/route.js';

export default class Help extends BaseCommand<{ text: string }> {
  static override summary = 'List the commands, or explain one.';
  static override examples = ['htpa help flash dump'];
  static override strict = false;
  static override args = { command: optionalArg('A command, or the first word of several.') };

  protected async perform(): Promise<{ text: string }> {
    const { argv } = await this.parse(Help);
    return { text: helpText(this.config, subjectOf(argv as string[], this.config.commandIDs).id) };
  }

  protected present({ text }: { text: string }): string {
    return text;
  }
}
