// Scripts that complete htpa's words. They hold every name, so a Tab need not wait for Node to start.
import type { Command } from '@oclif/core';
import { MODELS } from '../core/models/catalog.js';
import { choicesOf } from './help.js';
import { commandName, commandsOf } from './route.js';
import { SETTING_KEYS } from './settings/settings.js';

export const SHELLS = ['bash', 'zsh'] as const;
export type Shell = (typeof SHELLS)[number];

/** Each shell's way to get `words` and `current`, and to offer `choices`, or files where there are none. */
const FRAMES: Record<Shell, { opening: string; closing: string }> = {
  bash: {
    opening: `_htpa() {
  local first=\${COMP_WORDS[1]} second=\${COMP_WORDS[2]} place=$COMP_CWORD
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]}`,
    closing: `  COMPREPLY=($(compgen -W "$choices" -- "$current"))
}
complete -o default -F _htpa htpa`,
  },
  zsh: {
    opening: `#compdef htpa
_htpa() {
  local first=\${words[2]} second=\${words[3]} place=$((CURRENT - 1))
  local current=\${words[CURRENT]} previous=\${words[CURRENT-1]}`,
    closing: `  if [[ -n $choices ]]; then compadd -- \${=choices}; else _files; fi
}
if [[ \${funcstack[1]} == _htpa ]]; then _htpa "$@"; else compdef _htpa htpa; fi`,
  },
};

function cases(subject: string, branches: [pattern: string, choices: string[]][]): string {
  const lines = [...new Map(branches)].map(
    ([pattern, choices]) => `      ${pattern}) choices='${choices.join(' ')}' ;;`,
  );
  return [`    case ${subject} in`, ...lines, '    esac'].join('\n');
}

export function completionScript(shell: Shell, commands: Command.Loadable[]): string {
  const ids = commands.map(({ id }) => id);
  const firstWords = [...new Set(ids.map((id) => id.split(':')[0]))].sort();
  const secondWords = firstWords.flatMap((word): [string, string[]][] => {
    const own = commandsOf(word, ids).map((id) => id.split(':')[1]);
    return own.length > 0 ? [[word, own]] : [];
  });
  const flags = commands.map(({ id, flags }): [string, string[]] => [
    `'${commandName(id)} '*`,
    [...Object.keys(flags), 'help'].sort().map((name) => `--${name}`),
  ]);
  const values = commands.flatMap(({ id, flags }) =>
    Object.values(flags).flatMap((flag): [string, string[]][] => {
      if (flag.name === 'model') return [['*--model', MODELS.map(({ name }) => name)]];
      return choicesOf(flag).length > 0 ? [[`'${commandName(id)} '*' --${flag.name}'`, choicesOf(flag)]] : [];
    }),
  );
  const laterWords: [string, string[]][] = [
    ...secondWords.map(([topic, own]): [string, string[]] => [`'help ${topic} ${topic}'`, own]),
    ["'config set '[!-]*|'config unset '*", SETTING_KEYS],
  ];
  return `${FRAMES[shell].opening}
  local choices=
  if [[ $place == 1 ]]; then
    choices='${firstWords.join(' ')}'
  elif [[ $current == -* ]]; then
${cases('"$first $second "', flags)}
  elif [[ $place == 2 ]]; then
${cases('$first', [...secondWords, ['help', firstWords], ['completion', [...SHELLS]]])}
  else
${cases('"$first $second $previous"', [...values, ...laterWords])}
  fi
${FRAMES[shell].closing}`;
}
