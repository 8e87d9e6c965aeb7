// The part of a dialect that tuples.ts needs.
export interface SiteSql {
  hash: (values: string[]) => string;
}
