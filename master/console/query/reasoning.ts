import { loadSaved, save } from "../store/saved";
import { Watched } from "../store/watched";
import { Child, html } from "../ui/dom";
import { notice } from "../ui/parts";

/** One setting for the queries, plans and profiles that the user asks for. */
const reasoning = new Watched(loadSaved("reasoning") === true);

export function reasoningParameters(): Record<string, string> {
  return reasoning.value ? { reasoning: "true" } : {};
}

export function reasoningSwitch(changed?: () => void): HTMLElement {
  const box = html("input", {
    type: "checkbox",
    role: "switch",
    checked: reasoning.value,
    onchange: () => {
      save("reasoning", box.checked);
      reasoning.set(box.checked);
      changed?.();
    },
  });
  reasoning.watch((on) => (box.checked = on));
  const title = "Also match what the store's ontology entails";
  return html("label.switch", { title }, box, "Reasoning");
}

/** A browser joins the headers of one name with commas, which a warning may hold too. */
export function warningsOf(response: Response): string[] {
  const joined = response.headers.get("Atoll-Warning");
  return (joined?.split(/, (?=reasoning |there are more )/) ?? []).map((warning) => {
    try {
      return decodeURIComponent(warning);
    } catch {
      return warning;
    }
  });
}

export function warningNotice(warnings: string[] = []): Child {
  if (warnings.length === 0) return undefined;
  return notice(
    "warning",
    "The ontology may entail more than this",
    warnings.map((warning) => html("p", `${warning[0].toUpperCase()}${warning.slice(1)}.`)),
  );
}
