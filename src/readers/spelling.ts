/** How an engine groups one column and spells each group, where it does both itself. */
export interface Spelling {
  /** What to group by. It may split what the source calls equal, but never merge. */
  group: (value: string) => string;
  canonical: (group: string) => string;
  rule: string;
  /** Set where `canonical` only imitates a collation, and so must be checked: a text under the real one. */
  collated?: (text: string) => string;
}
