/** `process.cwd()` throws once the directory is deleted. The run then fails as `BAD_CWD`, unless it names another. */
export function currentDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return '/(deleted directory)';
  }
}
