import { ERROR_CODES, flagOf, toFailure } from '@portent/domain';
import { Command as Program, CommanderError, type OutputConfiguration } from 'commander';
import manifest from '../../../package.json' with { type: 'json' };
import type { Command } from './command.ts';
import { COMMANDS } from './commands/index.ts';
import { printable } from './output/text-table.ts';
import { commonOptions, Session } from './session.ts';

const HELP_COLUMNS = 80;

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

/** Of all commands, only the one that is asked for is loaded. */
async function programFor(asked: string | undefined, output: OutputConfiguration = {}): Promise<Program> {
  const program = new Program('portent')
    .description('Readable rules, forecasts and alerts from events that have a place and a time.')
    .version(manifest.version)
    .addHelpText('after', '\nExample:\n  portent demo')
    .configureOutput(output)
    .exitOverride();
  for (const entry of COMMANDS) {
    const subprogram = program.command(entry.name).description(entry.summary);
    if (entry.name === asked) define(subprogram, (await entry.load()).command);
  }
  return program;
}

/** The help of `portent` and of each command, by name, for the build to keep. */
export async function helpTexts(): Promise<Record<string, string>> {
  const texts: Record<string, string> = {};
  for (const name of ['portent', ...COMMANDS.map((entry) => entry.name)]) {
    texts[name] = '';
    const program = await programFor(name, {
      writeOut: (text) => (texts[name] += text),
      getOutHelpWidth: () => HELP_COLUMNS,
    });
    (program.commands.find((each) => each.name() === name) ?? program).outputHelp();
  }
  return texts;
}

/** Runs a command line and returns its exit code. */
export async function main(argv: string[]): Promise<number> {
  try {
    const program = await programFor(argv[0] === 'help' ? argv[1] : argv[0]);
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
