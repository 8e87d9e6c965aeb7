// Defines `InputError`, the error for bad input that the CLI prints without a stack trace and with exit code 2. It
// also reads the message and code of any thrown value, and turns file system errors into an `InputError`.

/** An error in what the user gave. Its message names the cause and the fix, and nothing was written. */
export class InputError extends Error {
  override name = 'InputError';
}

export function messageOf(error: unknown): string {
  // Node reports a host name with several refused addresses as an AggregateError with no message.
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** The code that Node and the database drivers put on their errors. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

const PATH_ERRORS: Record<string, string> = {
  ENOENT: 'it does not exist. Check the path',
  EACCES: 'permission is denied. Check its owner and mode',
  EPERM: 'permission is denied. Check its owner and mode',
  EROFS: 'the file system is read-only. Choose another location',
  EISDIR: 'it is a folder. Name a file',
  ENOTDIR: 'a part of the path is a file, not a folder. Check the path',
  EEXIST: 'a part of the path is a file, not a folder. Check the path',
  ENAMETOOLONG: 'the name is too long. Choose a shorter one',
  ELOOP: 'its symbolic links form a loop. Check the path',
};

/** Runs a file operation, and turns the failures that a wrong path causes into an InputError. */
export async function onPath<T>(verb: string, path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    const cause = PATH_ERRORS[codeOf(error) ?? ''];
    throw cause === undefined ? error : new InputError(`cannot ${verb} ${path}: ${cause}.`);
  }
}
