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
  "clear-guest": { label: "Clear", question: "You have looked at it. Lowtide may try its failed moves again. If it is missing, it need not run. If its handover has failed, that request is rejected." },
};

let session = {};
let noticeTimer;
let sending = false;
let sessionEnded = false;

function actionButton(action, target = "", { about, label = ACTIONS[action].label, inline } = {}) {
  return session.user && node("button", {
    type: "button", class: inline ? "inline" : ACTIONS[action].primary && "primary", "aria-label": `${label} ${target}`.trim(),
    "data-action": action, "data-target": target, "data-about": about,
    // An action and its opposite share a key, so that the focus stays when one button replaces the other.
    "data-key": `${action.replace(/^un/, "").replace("resume", "pause")} ${target}`,
  }, label);
}

/** The leader's name for each action that it may refuse for a server. */
const COMMANDS = { wake: "WAKE", drain: "DRAIN", undrain: "UNDRAIN", clear: "CLEAR" };
const isRefused = (action, refused) => Boolean(refused?.includes(COMMANDS[action]));

/** A text of the leader's, with a button in place of each command that the page can give for this server or these guests. */
function withButtons(text, { serverId, appIds = [], refused, proposalIds = [] }) {
  const offers = [
    ["resume", "resume", ""],
    ...(serverId ? ["clear", "wake", "recover"].map((action) => [`${action} ${serverId}`, action, serverId]) : []),
    ...(serverId ? [[`drain ${serverId} --undo`, "undrain", serverId], [`recover ${serverId} --confirm-off`, "confirm-off", serverId]] : []),
    ...appIds.map((id) => [`clear --app ${id}`, "clear-guest", id]),
    ...proposalIds.map((id) => [`approve ${id}`, "approve", id]),
  ].filter(([, action]) => session.user && !isRefused(action, refused));
  return offers.reduce((parts, [command, action, target]) => parts.flatMap((part) => (typeof part !== "string" ? [part]
    : part.split(`'lowtide ${command}'`).flatMap((piece, index, all) => (index === all.length - 1 ? [piece]
      : [piece.replace(/\brun $/, "press ").replace(/\bRun $/, "Press "), actionButton(action, target, { inline: true })])))), [text]);
}

/** A failure stays for longer, and what has yet to be answered stays until it is. */
function notify(text, failed) {
  byId("notice").textContent = text;
  byId("notice").className = failed ? "failed" : "";
  clearTimeout(noticeTimer);
  if (!sending) noticeTimer = setTimeout(() => { byId("notice").textContent = ""; }, failed ? 20000 : 8000);
}

async function refreshSession() {
  const token = sessionStorage.getItem("token");
  const next = await request("session");
  // An answer from before a sign-in or a sign-out is out of date.
  if (token !== sessionStorage.getItem("token")) return;
  session = next;
  if (token && !session.user) {
    sessionStorage.removeItem("token");
    sessionEnded = true;
    byId("confirm").close();
    notify("Your session has ended. Sign in again to act.", true);
  }
  const button = (id, text) => node("button", { type: "button", id, "data-key": "account" }, text);
  fill("account", session.readOnly ? "Read-only" : session.user ? [session.user, " ", button("sign-out", "Sign out")] : [sessionEnded && "Your session has ended. ", button("open-sign-in", "Sign in")]);
}

async function send(cluster, command) {
  sending = true;
  notify("Sending…");
  const [text, failed] = await request(clusterPath("commands", cluster), command).then((answer) => [answer.text, false], (failure) =>
    [failure.status && failure.status < 500 ? `Refused: ${failure.message}` : `It is not known whether the command arrived: ${failure.message}`, true]);
  sending = false;
  notify(text, failed);
  tryRefresh();
}

function act(button) {
  if (sending) return;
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
    if (!byId("confirm").open) return;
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
    sessionEnded = false;
    byId("sign-in").close();
    tryRefresh();
  } catch (failure) {
    byId("sign-in-error").textContent = failure.message;
    byId("sign-in-error").hidden = false;
  }
  password.value = "";
};

byId("sign-in").onclose = () => { byId("sign-in").querySelector("form").elements.password.value = ""; };

async function signOut() {
  const ended = request("session/end", {});
  sessionStorage.removeItem("token");
  await ended.catch(() => notify("The leader could not be told, but this browser has forgotten the session.", true));
  tryRefresh();
}

// The second click of a double click would repeat a command, or land on whatever has come under the pointer.
addEventListener("click", (event) => {
  if (event.detail > 1 && !event.target.closest(".pager, input, select")) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }
}, true);

addEventListener("click", ({ target }) => {
  if (target.dataset.action) act(target);
  if ("close" in target.dataset) {
    target.form.reset();
    target.closest("dialog").close();
  }
  if (target.id === "sign-out") signOut();
  if (target.id === "open-sign-in") {
    byId("sign-in-error").hidden = true;
    byId("sign-in").showModal();
  }
});
