// What stands before the console, on a server that has tokens.

import "./sign_in.css";

import * as api from "../api/client";
import { beginSession, hasToken, useToken } from "../api/session";
import { fill, html } from "../ui/dom";
import { button, notice } from "../ui/parts";
import { brand } from "./frame";

const UNKNOWN = "This server does not know that token.";

function isRefusal(failure: unknown): boolean {
  return failure instanceof api.ApiError && failure.status === 401;
}

/** Gives the reason if the token is not accepted. */
async function tryToken(token: string): Promise<string | undefined> {
  // A header can carry no other characters, and no token has them.
  if (!/^[!-~]+$/.test(token)) return UNKNOWN;
  useToken(token);
  try {
    beginSession(await api.getSession());
    return undefined;
  } catch (failure) {
    return isRefusal(failure) ? UNKNOWN : api.messageOf(failure);
  }
}

function askForToken(firstProblem: string | undefined): Promise<void> {
  const field = html("input", {
    type: "password",
    autocomplete: "current-password",
    required: true,
  });
  const submit = button("Sign in", undefined, { type: "submit", class: "primary" });
  const outcome = html("div.stack");
  const show = (problem: string | undefined) => {
    fill(outcome, problem !== undefined && notice("bad", problem));
    field.focus();
    field.select();
  };
  const form = html(
    "form.card",
    brand(),
    html("h1", "Sign in"),
    html("label.field", html("span", "Token"), field),
    outcome,
    submit,
    !isSecureContext &&
      notice("warning", "This address does not use TLS, so the token is sent in the clear."),
  );
  document.title = "Sign in · Atoll";
  fill(document.body, html("main.sign-in", form));
  show(firstProblem);
  return new Promise((resolve) => {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      submit.disabled = true;
      const problem = await tryToken(field.value.trim());
      submit.disabled = false;
      if (problem === undefined) resolve();
      else show(problem);
    });
  });
}

/** Resolves once the console may start. If the master does not answer, the console says so. */
export async function signIn(): Promise<void> {
  try {
    beginSession(await api.getSession());
  } catch (failure) {
    if (isRefusal(failure)) await askForToken(hasToken() ? UNKNOWN : undefined);
    else beginSession({ role: "admin" });
  }
}
