// Building pages. Text only ever goes into text nodes, so nothing that users name can be markup.

/** An element such as `h("a.button", {href}, "Open")`. The properties may be left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  if (classes.length) element.className = classes.join(" ");
  fill(element, children);
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined || value === null) continue;
    if (name.includes("-") || name === "list") element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

/** Replace the children. Null and false are left out, so `condition && h(…)` works. */
export function fill(element, ...children) {
  const shown = children.flat(Infinity).filter((child) => child || child === 0);
  element.replaceChildren(...shown);
  return element;
}

export function button(text, act, selector = "", properties = {}) {
  return h(`button${selector}`, { type: "button", onclick: act, ...properties }, text);
}

/** `options` are [value, text] pairs. */
export function select(options, value, choose, properties = {}) {
  const items = options.map(([value, text]) => h("option", { value }, text));
  return h("select", { value, onchange: (e) => choose(e.target.value), ...properties }, items);
}

export function card(title, actions, ...content) {
  return h("section.card", h("div.card-head", h("h2", title), h("div.actions", actions)), content);
}

export function heading(title, note, ...actions) {
  document.title = `${title} · Yure`;
  const words = h("div", h("h1", title), note && h("div.note", note));
  return h("div.heading", words, h("div.actions", actions));
}

export function notices(warnings) {
  const items = warnings.map(({ code, message }) => h("li", h("code", code), " ", message));
  return items.length > 0 && h("ul.notice.warnings", { "aria-label": "Warnings" }, items);
}

export function toast(message) {
  const note = h("div.toast", h("span", message), button("Dismiss", () => note.remove()));
  document.querySelector("#toasts").append(note);
}

/** Resolves to whether the user agreed. `act`, if given, may return false to keep it open. */
export function ask(title, content, agree, act = () => true) {
  return new Promise((resolve) => {
    const onsubmit = async (event) => {
      event.preventDefault();
      if ((await act()) !== false) dialog.close("agreed");
    };
    const onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "agreed");
    };
    const buttons = h("div.actions", button("Cancel", () => dialog.close()), h("button.primary", agree));
    const form = h("form", { onsubmit }, h("h2", title), content, buttons);
    const dialog = h("dialog", { onclose, "aria-label": title }, form);
    document.body.append(dialog);
    dialog.showModal();
  });
}

export function debounced(act, milliseconds = 250) {
  let timer;
  return (...given) => {
    clearTimeout(timer);
    timer = setTimeout(act, milliseconds, ...given);
  };
}
