// Building blocks: elements, requests, messages and dialogs. Text is only ever set as text.
// @ts-nocheck
"use strict";

const TOKEN = new URLSearchParams(location.search).get("token");
const $ = (selector) => document.querySelector(selector);
const fileName = (source) => source.split("/").pop();
const minus = (text) => text.replace(/^-/, "−");
const linkTo = (view, source) => `#${view}/${encodeURIComponent(source)}`;

function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "sandbox") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

const button = (text, onclick, more = {}) => el("button", { type: "button", onclick, ...more }, text);
const field = (text, control) => el("label", {}, el("span", {}, text), control);
const picture = (data, alt) => el("img", { src: `data:image/png;base64,${data}`, alt });
const notesList = (notes = []) => el("ul", { className: "notes" }, notes.map((each) =>
  el("li", { className: /^(Warning|UNDECIDED)/.test(each) ? "warning" : "" }, each)));

function select(name, options, chosen) {
  return el("select", { name }, options.map(([value, text]) =>
    el("option", { value, selected: value === chosen }, text)));
}

async function post(path, body, query = {}) {
  const address = `${path}?${new URLSearchParams({ token: TOKEN, ...query })}`;
  try {
    const response = await fetch(address, { method: "POST", body, headers: { "Content-Type": "application/json" } });
    if (response.status === 413) return { errors: [{ message: "The file is over the limit of 100 MB." }] };
    return await response.json();
  } catch {
    return { errors: [{ message: "linkcalc does not answer. If its window was closed, start it again." }] };
  }
}

// A channel has one request at a time: a newer one cancels the older, whose answer is dropped.
const running = new Map();

function cancel(channel) {
  if (running.has(channel)) post(`/cancel/${running.get(channel)}`);
  running.delete(channel);
}

async function ask(action, fields = {}, channel = action) {
  const task = crypto.randomUUID();
  cancel(channel);
  running.set(channel, task);
  const watch = setInterval(() => showProgress(task, channel), 400);
  const answer = await post(`/do/${action}`, JSON.stringify(fields), { task });
  clearInterval(watch);
  $("#busy").hidden = true;
  if (running.get(channel) !== task) return { cancelled: true, superseded: true };
  running.delete(channel);
  return answer;
}

async function showProgress(task, channel) {
  if (running.get(channel) !== task) return post(`/cancel/${task}`);
  const { row, done } = await post(`/progress/${task}`);
  if (running.get(channel) !== task || channel === "stamp") return;
  $("#busy span").textContent = row ? `Simulating ${row}` : "Working";
  if (row) $("#busy progress").value = done;
  else $("#busy progress").removeAttribute("value");
  $("#busy button").hidden = !row;
  $("#busy button").onclick = () => post(`/cancel/${task}`);
  $("#busy").hidden = false;
}

function tell(texts, kind = "news") {
  $("#messages").replaceChildren(...texts.map((text) => el("p", { className: kind }, text)));
}

// A button, if one of these errors comes of the missing package.
function offerToInstall(errors = []) {
  if (!errors.some((each) => each.can_install)) return [];
  const offer = button("Install the rain and atmosphere models (about 240 MB)", async () => {
    offer.disabled = true;
    tell(["Installing. This needs the network, and may take some minutes."]);
    const answer = await post("/do/install", "{}");
    offer.disabled = false;
    if (!succeeded(answer)) return;
    offer.remove();
    tell([`The models are installed.${shown ? "" : " Try again."}`]);
    shown?.load();
  });
  return [offer];
}

// Whether there is an answer to show. If not, the reason is put in the place given.
function succeeded(answer, place) {
  const reasons = answer.errors?.map((each) => each.message) ?? (answer.cancelled ? ["Cancelled."] : []);
  if (reasons.length && !answer.superseded) {
    if (place) place.replaceChildren(...reasons.map((text) => el("p", { className: "error" }, text)));
    else tell(reasons, "error");
    (place ?? $("#messages")).append(...offerToInstall(answer.errors));
  }
  return !reasons.length;
}

function download({ file, data }) {
  const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  const link = el("a", { href: URL.createObjectURL(new Blob([bytes])), download: file });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function upload(file) {
  const answer = await post("/drop", file, { name: file.name });
  return succeeded(answer) ? answer.source : null;
}

function filePicker(text, use) {
  const input = el("input", { type: "file", hidden: true, "aria-label": text });
  input.onchange = async () => {
    const source = input.files[0] && await upload(input.files[0]);
    input.value = "";
    if (source) use(source);
  };
  return el("span", {}, button(text, () => input.click()), input);
}

// Asks for a name, and again before anything is replaced. Gives the answer, or nothing.
function saveDialog(title, action, fields, suggested, ...more) {
  const dialog = $("dialog"), report = el("div"), submit = el("button", { className: "main" }, "Save");
  const name = el("input", { name: "name", value: suggested, required: true });
  let replace = false;
  name.oninput = () => { replace = false; submit.textContent = "Save"; report.replaceChildren(); };
  const form = el("form", {}, el("h2", {}, title), field("Name, in the working folder", name), more, report,
    el("div", { className: "buttons" }, submit, button("Close", () => dialog.close())));
  dialog.replaceChildren(form);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(null);
    form.onsubmit = async (event) => {
      event.preventDefault();
      const answer = await ask(action, { ...fields, ...Object.fromEntries(new FormData(form)), replace });
      if (!succeeded(answer, report)) return;
      if (answer.question) {
        report.replaceChildren(el("p", { className: "error" }, answer.question));
        [replace, submit.textContent] = [true, "Replace"];
        return name.focus();
      }
      resolve(answer);
      dialog.close();
    };
  });
}

// A form whose answer appears beneath it. Each download is [its button's text, its format].
function toolForm(action, fields, controls, verb, downloads = []) {
  const output = el("div", { className: "output", "aria-live": "polite" });
  const form = el("form", {}, controls, el("div", { className: "buttons" },
    verb && el("button", { className: "main" }, verb), downloads.map(([text, format]) => button(text, () => send(format)))));
  async function send(format) {
    const given = { ...fields(), ...Object.fromEntries(new FormData(form)), format };
    const answer = await ask(action, given, format ? "download" : "tool");
    if (!succeeded(answer, output)) return;
    if (answer.file) return download(answer);
    const text = answer.text && el("pre", { tabIndex: 0 }, answer.text);
    const plot = answer.picture && picture(answer.picture, "Plot");
    output.replaceChildren(...[
      answer.html && el("iframe", { sandbox: "", srcdoc: answer.html, title: "Preview" }),
      ...action === "solve" ? [text, plot] : [plot, text],
      notesList(answer.notes),
    ].filter(Boolean));
    if (action === "solve") text.scrollIntoView({ block: "nearest" });
  }
  form.onsubmit = (event) => { event.preventDefault(); send(); };
  return Object.assign(el("div", {}, form, output), { form, send });
}
