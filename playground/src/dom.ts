// The only way in which the page makes elements. A string becomes a text node, and never markup.

export type Content = Node | string;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...content: Content[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== "") made.className = className;
  made.append(...content);
  return made;
}

export function button(className: string, label: string, act: () => void): HTMLButtonElement {
  const made = element("button", className, label);
  made.type = "button";
  made.addEventListener("click", act);
  return made;
}

/** An element of `index.html`. */
export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return found;
}

export function download(name: string, content: Blob): void {
  const link = element("a", "");
  link.download = name;
  link.href = URL.createObjectURL(content);
  link.click();
  // Some browsers read the address only once the user has chosen a folder.
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, 60_000);
}
