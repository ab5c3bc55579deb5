import { BaseCommand } from '../cli/base-command.js';
import { completionScript, SHELLS } from '../cli/completion.js';
import { requiredArg } from '../cli/flags.js';
import { oneOf } from '../session/options/parsers.js';

export default class Completion extends BaseCommand<{ script: string }> {
  static override summary = 'Print a script that makes Tab complete commands and flags.';
  static override description =
    'Save the script, and load it with "source FILE" in ~/.bashrc, or after compinit in ~/.zshrc. Save it again after you update htpa.';
  static override examples = ['htpa completion bash > htpa.bash', 'htpa completion zsh > htpa.zsh'];
  static override args = { shell: requiredArg('bash or zsh.') };

  protected async perform(): Promise<{ script: string }> {
    const { args } = await this.parse(Completion);
    return { script: completionScript(oneOf(SHELLS)(args.shell, 'the shell'), this.config.commands) };
  }

  protected present({ script }: { script: string }): string {
    return script;
  }
}
