// Names the controls that Django's admin leaves without a name for screen readers.
(() => {
  function nameControls() {
    document.querySelector("#searchbar")?.setAttribute("aria-label", "Search");
    for (const control of document.querySelectorAll(".tabular td :is(input:not([type=hidden]), select)")) {
      const heading = control.closest("table").tHead.rows[0].cells[control.closest("td").cellIndex];
      control.setAttribute("aria-label", heading.textContent.trim());
    }
    for (const select of document.querySelectorAll("select.admin-autocomplete")) {
      const name = select.getAttribute("aria-label") ?? select.labels[0]?.textContent;
      for (const box of select.parentElement.querySelectorAll("[role=combobox], [role=textbox]")) {
        box.setAttribute("aria-label", name);
      }
    }
  }

  // select2 builds its boxes in a timer of jQuery's, once the page is ready or a row is added.
  const afterSelect2 = () => setTimeout(nameControls);
  addEventListener("load", () => (window.django?.jQuery ? django.jQuery(afterSelect2) : nameControls()));
  document.addEventListener("formset:added", afterSelect2);
})();
