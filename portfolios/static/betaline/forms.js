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
      const since = field(line, "since").value;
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
