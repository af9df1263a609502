import { ERROR_CODES, flagOf, toFailure } from '@portent/domain';
import { Command as Program, CommanderError } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import type { Command } from './command.ts';
import { COMMANDS } from './commands/index.ts';
import { printable } from './output/text-table.ts';
import { commonOptions, Session } from './session.ts';

function define(program: Program, command: Command): void {
  for (const [usage, description] of command.arguments) program.argument(usage, description);
  // The command's own options come first in its help, and override common ones of the same name.
  const options = { ...command.options, ...(command.isDaemon ? {} : commonOptions), ...command.options };
  for (const [name, option] of Object.entries(options)) {
    const flag = option.placeholder ? `${flagOf(name)} <${option.placeholder}>` : flagOf(name);
    program.option(
      flag,
      option.placeholder && option.fallback
        ? `${option.description} (default: ${option.fallback})`
        : option.description,
    );
  }
  program.addHelpText('after', `\nExample:\n  portent ${program.name()} ${command.example}`);
  program.action(async () => {
    const given = program.opts();
    const session = new Session(given, command.options);
    try {
      await command.run(program.args, given, session);
    } finally {
      await session.close();
    }
  });
}

/** Runs a command line and returns its exit code. */
export async function main(argv: string[]): Promise<number> {
  const program = new Program('portent')
    .description('Readable rules, forecasts and alerts from events that have a place and a time.')
    .version(manifest.version)
    .addHelpText('after', '\nExample:\n  portent demo')
    .exitOverride();
  try {
    const asked = argv[0] === 'help' ? argv[1] : argv[0];
    for (const entry of COMMANDS) {
      const subprogram = program.command(entry.name).description(entry.summary);
      if (entry.name === asked) define(subprogram, (await entry.load()).command);
    }
    await program.parseAsync(argv, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : ERROR_CODES.input.exit;
    const { code, message } = toFailure(error);
    if (code !== 'closed') process.stderr.write(`error: ${printable(message)}\n`);
    if (process.env.PORTENT_DEBUG) console.error(error);
    return ERROR_CODES[code].exit;
  }
}
