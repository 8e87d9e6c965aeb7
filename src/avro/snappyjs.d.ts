// Declares the one function that keytwin uses from snappyjs, which ships no types.

declare module 'snappyjs' {
  export function uncompress(compressed: Buffer): Buffer;
}
