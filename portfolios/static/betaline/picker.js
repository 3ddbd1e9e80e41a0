// Turns each input[data-picker] into a combobox. The input stays a plain text box to the server.
(() => {
  const PAUSE_MS = 120;
  const enhanced = new WeakSet();
  let made = 0;

  function element(tag, properties, attributes = {}) {
    const node = Object.assign(document.createElement(tag), properties);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    return node;
  }

  function enhance(input) {
    enhanced.add(input);
    const list = element(
      "ul",
      { id: `picker-${++made}`, hidden: true, tabIndex: -1 },
      { role: "listbox", "aria-label": "Suggestions" },
    );
    // The list follows the input instead of wrapping it: moving an input takes its focus away.
    const anchor = element("div", { className: "picker" });
    const status = element("span", { className: "unseen" }, { role: "status" });
    anchor.append(list, status);
    input.after(anchor);
    input.setAttribute("role", "combobox");
    input.setAttribute("aria-autocomplete", "list");
    input.setAttribute("aria-controls", list.id);
    input.setAttribute("aria-expanded", "false");

    let results = [];
    let active = -1;
    let timer;
    let latest = 0;

    function highlight(index) {
      active = index;
      input.removeAttribute("aria-activedescendant");
      results.forEach((_, place) => {
        const option = list.children[place];
        option.setAttribute("aria-selected", place === index);
        if (place !== index) return;
        input.setAttribute("aria-activedescendant", option.id);
        option.scrollIntoView({ block: "nearest" });
      });
    }

    function close() {
      clearTimeout(timer);
      latest += 1;
      highlight(-1);
      list.hidden = true;
      input.setAttribute("aria-expanded", "false");
    }

    function choose(index) {
      // Setting the value also stops the browser from firing a change of its own on blur.
      input.value = results[index].text;
      close();
      input.dispatchEvent(new Event("change", { bubbles: true }));
    }

    function show(found, otherwise) {
      results = found;
      const options = found.map((result, index) => {
        const option = element(
          "li",
          { id: `${list.id}-${index}`, textContent: result.name },
          { role: "option" },
        );
        option.append(element("small", { textContent: result.detail }));
        option.addEventListener("click", () => choose(index));
        return option;
      });
      const none = element("li", { textContent: otherwise }, { role: "option", "aria-disabled": true });
      list.replaceChildren(...(options.length ? options : [none]));
      status.textContent = options.length ? `Suggestions: ${options.length}` : otherwise;
      highlight(-1);
      list.hidden = false;
      input.setAttribute("aria-expanded", "true");
      list.classList.remove("leftward");
      const overflows = list.getBoundingClientRect().right > document.documentElement.clientWidth;
      list.classList.toggle("leftward", overflows);
    }

    async function search(text) {
      const request = ++latest;
      const address = new URL(input.dataset.picker, location.href);
      address.searchParams.set("q", text);
      let found = [];
      let otherwise = text ? "Nothing matches." : "There is nothing to choose from yet.";
      try {
        found = (await (await fetch(address)).json()).results ?? [];
      } catch {
        otherwise = "Suggestions could not be loaded. Type the name in full.";
      }
      if (request === latest && document.activeElement === input) show(found, otherwise);
    }

    input.addEventListener("focus", () => {
      input.select();
      search("");
    });
    input.addEventListener("click", () => list.hidden && search(""));
    input.addEventListener("blur", close);
    input.addEventListener("input", () => {
      clearTimeout(timer);
      latest += 1;
      highlight(-1);
      timer = setTimeout(() => search(input.value), PAUSE_MS);
    });
    input.addEventListener("keydown", (event) => {
      if (event.key === "ArrowDown" || event.key === "ArrowUp") {
        event.preventDefault();
        if (list.hidden) search("");
        else if (event.key === "ArrowDown") highlight(active + 1 < results.length ? active + 1 : 0);
        else highlight(active > 0 ? active - 1 : results.length - 1);
      } else if (event.key === "Enter" && !list.hidden && results[active]) {
        event.preventDefault();
        choose(active);
      } else if (event.key === "Escape" || event.key === "Enter") {
        close();
      }
    });
    // A press on the list must not take the focus, which would close it before the click.
    list.addEventListener("mousedown", (event) => event.preventDefault());
    // On a slow line, typing can start before this script arrives.
    if (document.activeElement === input && input.value !== input.defaultValue) search(input.value);
  }

  function enhanceAll() {
    for (const input of document.querySelectorAll("input[data-picker]")) {
      if (!enhanced.has(input)) enhance(input);
    }
  }

  enhanceAll();
  new MutationObserver(enhanceAll).observe(document.documentElement, { childList: true, subtree: true });
})();
