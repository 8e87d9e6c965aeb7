// Checks that a message advises only flags that its reader can give.
// test/support/checked-advice.js and cli.js apply this to every error and notice that any test provokes.

/** Commands of other programs that messages quote with their own flags. */
const OTHER_PROGRAMS = /\b(gcloud storage|bq show|spark-submit|mysql_tzinfo_to_sql|mysqld|pg_dump)\b[^.;]*/g;

export const flagsIn = (message) =>
  message.replace(OTHER_PROGRAMS, '').match(/(?<![\w'"-])--[a-z][a-z-]*[a-z](?![\w-])/g) ?? [];

/**
 * The flags in a message of `command` that it does not have. A sentence that names another command may advise that
 * command's flags, as "Profile the source again with --keep-cols" does, and a message may repeat a flag that was `given`.
 * `flags` has each command's flags.
 */
export function strayFlags(flags, command, message, given = []) {
  return message.split(/(?<=\.) (?=[A-Z])|\n/).flatMap((sentence) => {
    const named = Object.keys(flags).filter((name) => new RegExp(`\\b${name}[ds]?\\b`, 'i').test(sentence));
    const allowed = [...given, ...[command, ...named].flatMap((name) => flags[name] ?? [])];
    return flagsIn(sentence)
      .filter((flag) => !allowed.includes(flag))
      .map((flag) => `keytwin ${command} has no ${flag}, but says: ${sentence}`);
  });
}

/** What the running test has provoked. */
export const strays = [];
