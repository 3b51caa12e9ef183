/** The theme, the size of the text and the layout. They belong to the screen, and so stay out of the link. */

import { byId } from "./dom.js";

const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
export const isNarrow = matchMedia("(max-width: 800px)");
const [SMALLEST, USUAL, LARGEST] = [12, 16, 32];

/** Storage may be forbidden, and the page works without it. */
function stored(key: string, value?: string): string | null {
  try {
    if (value !== undefined) localStorage.setItem(`semsub-${key}`, value);
    return localStorage.getItem(`semsub-${key}`);
  } catch {
    return null;
  }
}

export function showExamples(isShown: boolean): void {
  byId("toggle-examples", HTMLButtonElement).ariaExpanded = String(isShown);
  byId("examples", HTMLElement).hidden = !isShown;
}

/** `onChange` is called when a drawing must be dressed again. */
export function wireAppearance(onChange: () => void): void {
  let theme = stored("theme");
  let size = Number(stored("size")) || USUAL;
  const isDark = (): boolean => (theme ? theme === "dark" : prefersDark.matches);
  const themeButton = byId("theme", HTMLButtonElement);
  const apply = (): void => {
    root.style.colorScheme = isDark() ? "dark" : "light";
    root.style.fontSize = `${(100 * size) / USUAL}%`;
    themeButton.ariaPressed = String(isDark());
    onChange();
  };
  const resize = (by: number) => (): void => {
    size = Math.min(LARGEST, Math.max(SMALLEST, size + by));
    stored("size", String(size));
    apply();
  };
  themeButton.onclick = () => {
    theme = isDark() ? "light" : "dark";
    stored("theme", theme);
    apply();
  };
  prefersDark.onchange = apply;
  byId("smaller", HTMLButtonElement).onclick = resize(-2);
  byId("larger", HTMLButtonElement).onclick = resize(2);
  const widen = byId("widen", HTMLButtonElement);
  widen.onclick = () => (widen.ariaPressed = String(document.body.classList.toggle("widened")));
  byId("toggle-examples", HTMLButtonElement).onclick = () =>
    showExamples(byId("examples", HTMLElement).hidden !== false);
  showExamples(!isNarrow.matches);
  apply();
}
