// Dropping files, and previews that follow their controls. The pages work without this.
(() => {
  const PAUSE_MS = 500;

  function enhanceUpload(form) {
    const zone = document.querySelector(".dropzone");
    const error = document.getElementById("upload-error");
    const { file, text } = form.elements;

    function chosen() {
      if (!file.files.length) return;
      error.hidden = [...file.files].reduce((sum, one) => sum + one.size, 0) <= Number(form.dataset.maxBytes);
      if (!error.hidden) {
        error.textContent = form.dataset.tooLarge;
        file.value = "";
      } else if (!text?.value.trim()) {
        form.requestSubmit();
      }
    }

    file.addEventListener("change", chosen);
    form.addEventListener("submit", () => form.setAttribute("aria-busy", "true"));
    addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
    // Anywhere on the page: a file dropped beside the zone would otherwise replace the page.
    document.addEventListener("dragover", (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.add("over");
    });
    document.addEventListener("dragleave", () => zone.classList.remove("over"));
    document.addEventListener("drop", (event) => {
      zone.classList.remove("over");
      const dropped = event.dataTransfer.files;
      if (!dropped.length) return;
      event.preventDefault();
      if (dropped.length > 1 && !file.multiple) {
        Object.assign(error, { hidden: false, textContent: "Drop one file at a time." });
        return;
      }
      file.files = dropped;
      chosen();
    });
  }

  function enhancePreview(form) {
    let edits = 0;
    let timer;
    let pending = Promise.resolve();

    function replaceWith(fresh) {
      const focused = document.activeElement;
      const { id, selectionStart, selectionEnd } = focused;
      for (const details of form.querySelectorAll("details[open]")) {
        fresh.querySelector(`#${details.id}`)?.setAttribute("open", "");
      }
      form.replaceChildren(...fresh.childNodes);
      const again = id && document.getElementById(id);
      if (!again || again.matches("[data-picker]")) return;
      again.focus({ preventScroll: true });
      if (selectionStart == null) return;
      again.value = focused.value; // the server trims a space that is still being typed after
      again.setSelectionRange(selectionStart, selectionEnd);
    }

    async function refresh(edit) {
      if (edit !== edits) return;
      form.setAttribute("aria-busy", "true");
      try {
        const reply = await fetch(form.action, { method: "POST", body: new FormData(form) });
        const page = new DOMParser().parseFromString(await reply.text(), "text/html");
        const fresh = page.getElementById("preview");
        // A reply to older controls would wipe out what has been typed since.
        if (edit !== edits) return;
        if (fresh) replaceWith(fresh);
        else location.assign(form.action);
      } catch {
        // "Update the preview" still works, and the server imports nothing that it has not shown.
      } finally {
        form.removeAttribute("aria-busy");
      }
    }

    function schedule(delay) {
      const edit = ++edits;
      clearTimeout(timer);
      // One request at a time, so that the server keeps the newest controls.
      timer = setTimeout(() => (pending = pending.then(() => refresh(edit))), delay);
    }

    const typed = "[data-live], [type=search]";
    form.addEventListener("input", ({ target }) => {
      if (target.matches(typed)) schedule(PAUSE_MS);
      else edits += 1;
    });
    form.addEventListener("change", ({ target }) => {
      // Arrow keys pass through a question's options, so an answer waits for its button.
      if (!target.matches(`${typed}, .questions *`)) schedule(0);
    });
    form.addEventListener("submit", () => {
      edits += 1;
      form.setAttribute("aria-busy", "true");
    });
    addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
  }

  function enhanceDividends(form) {
    function addUp() {
      const ticked = [...form.querySelectorAll(":checked")];
      const sum = ticked.reduce((total, box) => total + Number(box.dataset.value), 0);
      const places = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
      document.getElementById("ticked").textContent = sum.toLocaleString("en-US", places);
    }
    form.addEventListener("change", addUp);
    addEventListener("pageshow", addUp);
  }

  const dividends = document.getElementById("dividends");
  if (dividends) enhanceDividends(dividends);
  const upload = document.getElementById("upload");
  const preview = document.getElementById("preview");
  if (upload) enhanceUpload(upload);
  if (preview) enhancePreview(preview);
})();
