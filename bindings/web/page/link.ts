/** The page's state, kept in the fragment of its link. Links are shared and kept, so these names stay. */

export interface State {
  program: string;
  /** `derivation` or `question`. */
  pane: string;
  definition: string;
  /** Empty for those that the checker used. */
  rules: string;
  /** `outline` or `tree`. */
  view: string;
  question: string;
}

export const BLANK: State = {
  program: "",
  pane: "derivation",
  definition: "",
  rules: "",
  view: "outline",
  question: "",
};

const KEYS = Object.keys(BLANK) as (keyof State)[];

const CHOICES: Partial<Record<keyof State, string[]>> = {
  pane: ["question"],
  rules: ["declarative", "canonical", "algorithmic"],
  view: ["tree"],
};

/** The state in the link, if it has one. What is unknown in it is passed over. */
export function readLink(): State | undefined {
  const fields = new URLSearchParams(location.hash.slice(1));
  const state = { ...BLANK };
  for (const key of KEYS) {
    const value = fields.get(key);
    if (value !== null && (CHOICES[key]?.includes(value) ?? true)) state[key] = value;
  }
  return KEYS.some((key) => fields.has(key)) ? state : undefined;
}

export function linkTo(state: State): string {
  const kept = KEYS.filter((key) => key === "program" || state[key] !== BLANK[key]);
  return `${location.href.split("#")[0]}#${new URLSearchParams(kept.map((key) => [key, state[key]])).toString()}`;
}

let retry: number | undefined;

/** Puts `state` in the link. As a new entry, it leaves the old state one step back in the history. */
export function writeLink(state: State, asNewEntry = false): void {
  clearTimeout(retry);
  const link = linkTo(state);
  try {
    history[asNewEntry ? "pushState" : "replaceState"](null, "", link);
  } catch {
    // Browsers refuse too many changes in a row, some with an error and some silently.
  }
  if (location.href !== link) retry = window.setTimeout(() => writeLink(state), 1000);
}
