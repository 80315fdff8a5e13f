// Signing in, and the operator's commands.
"use strict";

const HOUR_MS = 3600000;

/** An action with a question is confirmed first, since the lists move under the pointer. */
const ACTIONS = {
  approve: { label: "Approve", primary: true, question: "It is checked again before it starts." },
  reject: { label: "Reject", question: "It is not offered again for that time.", forMs: 24 * HOUR_MS },
  pause: { label: "Pause" },
  resume: { label: "Resume", primary: true, question: "Lowtide goes on moving guests and switching servers, as far as it is trusted to." },
  drain: { label: "Drain", question: "Every guest is moved off it, and it stays out of use until you end the drain." },
  undrain: { label: "End the drain", question: "It may get guests again, or be switched off." },
  wake: { label: "Keep awake", question: "It is woken if it sleeps, and stays on for that time.", forMs: HOUR_MS },
  "confirm-off": {
    label: "It is off",
    question: "You have made sure that it is off and stays so. Lowtide then offers to restart its guests. If it is on, they would run twice and can destroy their disks.",
  },
  recover: { label: "Restart its guests", primary: true, question: "The plan is worked out again, and carried out at once. Leave the server off meanwhile." },
  pin: { label: "Pin" },
  unpin: { label: "Unpin" },
  clear: {
    label: "Clear",
    question: "You have looked at it: no shutdown is pending, guests that vanished from it are gone, and Lowtide may use it, wake it or switch it off. This also ends a hold, a rejection, or your order to keep it awake.",
  },
  "clear-guest": { label: "Clear", question: "You have looked at its failed moves, and Lowtide may try again." },
};

let session = {};
let noticeTimer;

function actionButton(action, target = "", { about, label = ACTIONS[action].label } = {}) {
  return session.user && node("button", {
    type: "button", class: ACTIONS[action].primary && "primary", "aria-label": `${label} ${target}`.trim(),
    "data-action": action, "data-target": target, "data-about": about,
    // An action and its opposite share a key, so that the focus stays when one button replaces the other.
    "data-key": `${action.replace(/^un/, "").replace("resume", "pause")} ${target}`,
  }, label);
}

function notify(text, failed) {
  byId("notice").textContent = text;
  byId("notice").className = failed ? "failed" : "";
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => { byId("notice").textContent = ""; }, failed ? 20000 : 8000);
}

async function refreshSession() {
  session = await request("session");
  const button = (id, text) => node("button", { type: "button", id, "data-key": "account" }, text);
  fill("account", session.readOnly ? "Read-only" : session.user ? [session.user, " ", button("sign-out", "Sign out")] : button("open-sign-in", "Sign in"));
}

async function send(cluster, command) {
  notify("Sending…");
  try {
    notify((await request(clusterPath("commands", cluster), command)).text);
  } catch (failure) {
    notify(failure.status && failure.status < 500 ? `Refused: ${failure.message}` : `It is not known whether the command arrived: ${failure.message}`, true);
  }
  tryRefresh();
}

function act(button) {
  const { action, target, about } = button.dataset;
  const { question, forMs } = ACTIONS[action];
  const cluster = clusterId;
  if (!question) return send(cluster, { action, target });
  const form = byId("confirm").querySelector("form");
  byId("confirm-title").textContent = `${button.textContent}: ${target || cluster}`;
  byId("confirm-text").textContent = about ? `${about}. ${question}` : question;
  byId("confirm-yes").textContent = button.textContent;
  byId("confirm-span").hidden = !forMs;
  form.elements.span.value = forMs;
  form.onsubmit = (event) => {
    event.preventDefault();
    byId("confirm").close();
    send(cluster, { action, target, ...(forMs && { forMs: Number(form.elements.span.value) }) });
  };
  byId("confirm").showModal();
}

byId("sign-in").querySelector("form").onsubmit = async (event) => {
  event.preventDefault();
  const { user, password } = event.target.elements;
  try {
    sessionStorage.setItem("token", (await request("session", { user: user.value.trim(), password: password.value })).token);
    byId("sign-in").close();
    tryRefresh();
  } catch (failure) {
    byId("sign-in-error").textContent = failure.message;
    byId("sign-in-error").hidden = false;
  }
  password.value = "";
};

async function signOut() {
  await request("session/end", {}).catch(() => notify("The leader could not be told, but this browser has forgotten the session.", true));
  sessionStorage.removeItem("token");
  tryRefresh();
}

addEventListener("click", ({ target }) => {
  if (target.dataset.action) act(target);
  if ("close" in target.dataset) target.closest("dialog").close();
  if (target.id === "sign-out") signOut();
  if (target.id === "open-sign-in") {
    byId("sign-in-error").hidden = true;
    byId("sign-in").showModal();
  }
});
