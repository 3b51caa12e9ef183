/** Making elements. A string always becomes text, never markup. */

export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(
  className: string,
  onClick: () => void,
  ...children: (Node | string)[]
): HTMLButtonElement {
  const made = make("button", className, ...children);
  made.type = "button";
  made.onclick = onClick;
  return made;
}

/** A list of what is given, each after its label. */
export function labelled(rows: [label: string, value: Node | string | undefined][]): HTMLElement {
  const cells = rows.flatMap(([label, value]) =>
    value ? [make("dt", "", label), make("dd", "", value)] : [],
  );
  return make("dl", "", ...cells);
}

/** Says something in the status bar, which screen readers announce. */
export function announce(message: string, tone: "plain" | "good" | "bad" = "plain"): void {
  const status = byId("status", HTMLElement);
  status.textContent = message;
  status.className = tone;
}

/** Runs `action` once the calls have paused. */
export function debounced(milliseconds: number, action: () => void): { (): void; cancel(): void } {
  let timer: number | undefined;
  const cancel = (): void => clearTimeout(timer);
  const call = (): void => {
    cancel();
    timer = window.setTimeout(action, milliseconds);
  };
  return Object.assign(call, { cancel });
}

/** Copies `text`. Where the browser forbids that, it shows the text to be copied by hand. */
export async function copy(what: string, text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    announce(`Copied ${what}`, "good");
  } catch {
    const area = byId("uncopied", HTMLTextAreaElement);
    area.value = text;
    area.closest("dialog")?.showModal();
    area.select();
  }
}
