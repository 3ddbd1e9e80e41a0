// Comforts for forms with a line for each row. Each form also works without them.
(() => {
  const lines = document.querySelector("[data-lines]");
  if (!lines) return;
  const form = lines.closest("form");
  const field = (line, name) => line?.querySelector(`[name="${line.dataset.line}-${name}"]`);
  let next = Math.max(-1, ...[...lines.children].map((line) => +line.dataset.line.split("-")[1])) + 1;

  function addLine() {
    const since = field(lines.lastElementChild, "since");
    const blank = form.querySelector("[data-blank]").innerHTML;
    lines.insertAdjacentHTML("beforeend", blank.replaceAll("__line__", next++));
    if (since) field(lines.lastElementChild, "since").value = since.value;
    lines.lastElementChild.querySelector("input").focus();
  }

  function totalText(since, total) {
    const label = since ? `Total from ${since}` : "Total";
    if (Number.isNaN(total)) return `${label}: a weight is not a number`;
    const percent = (number) => `${+number.toFixed(4)}%`;
    if (Math.abs(total - 100) <= 1.5e-4) return `${label}: 100% ✓`;
    const miss = `${percent(Math.abs(total - 100))} ${total < 100 ? "left" : "too much"}`;
    return `${label}: ${percent(total)}, ${miss}`;
  }

  function showTotals() {
    const box = form.querySelector("[data-totals]");
    if (!box) return;
    const totals = new Map();
    for (const line of lines.children) {
      const typed = field(line, "weight").value.trim();
      if (!typed) continue;
      const since = field(line, "since")?.value ?? "";
      const weight = Number(typed.replace(/%$/, "").replace(",", ".").replace("−", "-"));
      totals.set(since, (totals.get(since) ?? 0) + weight);
    }
    const texts = [...totals.keys()].sort().map((since) => totalText(since, totals.get(since)));
    if (texts.join("") === box.textContent) return; // or a screen reader would repeat it
    box.replaceChildren(
      ...texts.map((text) => Object.assign(document.createElement("div"), { textContent: text })),
    );
  }

  // While a series is empty, the columns follow the kind and frequency that are chosen for it.
  function showColumns() {
    const kind = form.querySelector("select[name=kind]")?.value;
    if (!kind) return;
    const label = { return: "Return, %", price: "Close", yield: "Yield, % a year" }[kind];
    const patterns = { monthly: "YYYY-MM", quarterly: "YYYY-Q1", yearly: "YYYY" };
    const extrasTyped = [...form.querySelectorAll("[data-prices] input")].some((input) => input.value);
    form.querySelector("[data-value-label]").textContent = label;
    form.querySelector("[data-percentages]").hidden = kind === "price";
    for (const part of form.querySelectorAll("[data-prices]")) {
      part.hidden = kind !== "price" && !extrasTyped;
    }
    for (const line of lines.children) {
      field(line, "value").setAttribute("aria-label", `${label} of a new row`);
      field(line, "date").placeholder = patterns[form.elements.frequency.value] ?? "YYYY-MM-DD";
    }
  }

  function refresh() {
    showTotals();
    showColumns();
  }

  form.addEventListener("click", (event) => {
    const button = event.target.closest("button[name=add], button[name=remove]");
    if (!button) return;
    event.preventDefault();
    if (button.name === "add") {
      addLine();
    } else {
      button.closest("[data-line]").remove();
      form.querySelector("button[name=add]").focus();
    }
    refresh();
  });
  form.addEventListener("input", refresh);
  refresh();

  // Turning to the next page of rows would drop the corrections made on this one.
  if ("warnUnsaved" in form.dataset) {
    let unsaved = Boolean(form.querySelector("[aria-invalid=true]"));
    form.addEventListener("input", (event) => (unsaved ||= event.target.form === form));
    form.addEventListener("submit", () => (unsaved = false));
    addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
  }
})();

// A transaction's form shows only the fields that its type takes, each with its currency.
(() => {
  const type = document.querySelector("select[data-takes]");
  if (!type) return;
  const { form } = type;
  const { fund, currency } = form.elements;
  const takes = JSON.parse(type.dataset.takes);
  const names = new Set(Object.values(takes).flat(2));
  const labels = new Map([...names, "currency"].map((name) => [name, form.elements[name].labels[0].textContent]));
  const ownLabels = JSON.parse(type.dataset.labels);
  let latest = 0;
  let bond = false;

  function show(input, shown) {
    // A disabled field is not sent, so what was typed for another type does no harm.
    input.disabled = input.closest(".field").hidden = !shown;
  }

  function unitOf(input) {
    const typed = input.value.trim();
    const code = typed === "GBp" ? "GBX" : typed.toUpperCase() || input.placeholder;
    return code === "GBX" ? "pence (GBX)" : code;
  }

  function labelOf(name) {
    const own = ownLabels[type.value]?.[name];
    if (bond && name === "units") return "Face value";
    if (bond && name === "price") return `${own ? "Cost" : "Price"} per 100`;
    const paidIn = { price: currency, amount: currency, fee: currency, to_amount: form.elements.to_currency }[name];
    return [own ?? labels.get(name), paidIn && unitOf(paidIn)].filter(Boolean).join(", ");
  }

  function showFields() {
    const [needed, optional] = takes[type.value];
    for (const name of names) {
      const input = form.elements[name];
      show(input, needed.includes(name) || optional.includes(name));
      if (!input.dataset.picker) input.placeholder = optional.includes(name) ? "optional" : "";
    }
    for (const name of labels.keys()) form.elements[name].labels[0].textContent = labelOf(name);
    show(currency, type.value !== "split");
    for (const hint of form.querySelectorAll("[data-for]")) {
      hint.hidden = !hint.dataset.for.split(" ").includes(type.value) || ("bonds" in hint.dataset && !bond);
    }
    for (const offer of form.querySelectorAll("[data-new-fund]")) {
      const input = form.elements[offer.dataset.newFund];
      offer.hidden = input.disabled || input.value.trim() !== offer.querySelector("input").value;
    }
  }

  async function findCurrency() {
    const request = ++latest;
    const address = new URL(currency.dataset.default, location.href);
    address.searchParams.set("fund", fund.disabled ? "" : fund.value);
    // No currency is better than the previous fund's.
    currency.placeholder = "";
    bond = false;
    showFields();
    const found = await fetch(address).then((reply) => reply.json()).catch(() => ({}));
    if (request !== latest) return;
    currency.placeholder = found.currency ?? "";
    bond = Boolean(found.per_100);
    showFields();
  }

  function refresh() {
    showFields();
    findCurrency();
  }

  type.addEventListener("change", refresh);
  fund.addEventListener("change", refresh);
  currency.addEventListener("input", showFields);
  form.elements.to_currency.addEventListener("input", showFields);
  form.elements.to_fund.addEventListener("change", showFields);
  refresh();
})();

// One box ticks all the rows of its table.
for (const all of document.querySelectorAll("[data-tick-all]")) {
  all.hidden = false;
  all.addEventListener("change", () => {
    for (const box of all.closest("table").querySelectorAll("tbody [type=checkbox]")) box.checked = all.checked;
  });
}
