import { Child, html, uniqueId } from "./dom";
import { button } from "./parts";

/** Shows a modal dialog. Resolves to the value of the button that submitted it, or to "". */
function showDialog(
  title: string,
  content: Child,
  actions: (close: () => void) => Child,
): Promise<string> {
  const titleId = uniqueId();
  const dialog = html("dialog", { "aria-labelledby": titleId });
  dialog.append(
    html(
      "form",
      { method: "dialog" },
      html("h2", { id: titleId }, title),
      content,
      html(
        "div.actions",
        actions(() => dialog.close()),
      ),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    });
  });
}

export function inform(title: string, content: Child): void {
  void showDialog(title, content, (onclick) => button("Close", undefined, { onclick }));
}

export interface Question {
  title: string;
  consequence: Child;
  action: string;
  /** The label of the button that does nothing, if "Cancel" would mislead. */
  retreat?: string;
  /** For the gravest actions: a word that must be typed first. */
  word?: string;
}

/** Asks before something is destroyed. The focus starts where Enter does no harm. */
export async function confirmDestruction({ title, consequence, action, retreat, word }: Question) {
  const guarded = word !== undefined;
  const proceed = button(action, undefined, {
    type: "submit",
    value: "yes",
    class: "danger",
    disabled: guarded,
  });
  const field: HTMLInputElement = html("input", {
    autocomplete: "off",
    autocapitalize: "off",
    autofocus: true,
    oninput: () => (proceed.disabled = field.value.trim() !== word),
  });
  const content = [
    html("div.consequence", consequence),
    guarded && html("label.field", html("span", "Type ", html("code", word), " to confirm"), field),
  ];
  const answer = await showDialog(title, content, (onclick) => [
    button(retreat ?? "Cancel", undefined, { onclick, autofocus: !guarded }),
    proceed,
  ]);
  return answer === "yes";
}
