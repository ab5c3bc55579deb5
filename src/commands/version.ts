import { BaseCommand } from '../cli/base-command.js';

export default class Version extends BaseCommand<{ version: string; node: string }> {
  static override summary = 'Show the version of htpa. So do -v and --version.';
  static override examples = ['htpa version'];

  protected async perform(): Promise<{ version: string; node: string }> {
    await this.parse(Version);
    return { version: this.config.version, node: process.versions.node };
  }

  protected present(): string {
    return this.config.userAgent;
  }
}
