// Type declarations for the pgpass package, which looks passwords up in ~/.pgpass and ships no types.

declare module 'pgpass' {
  export default function pgpass(
    server: { host: string; port: number; database?: string; user?: string },
    done: (password: string | undefined) => void,
  ): void;
}
