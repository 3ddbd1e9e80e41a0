// Draws each .chart from the JSON beside it. Plotly is large, so it loads after the text.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const printing = () => document.documentElement.classList.contains("printing");
  let loading;

  function plotly() {
    loading ??= new Promise((resolve, reject) => {
      const script = Object.assign(document.createElement("script"), { src: plotlyAddress });
      script.onload = () => resolve(window.Plotly);
      script.onerror = reject;
      document.head.append(script);
    });
    return loading;
  }

  // "--accent" is that variable's color, and "--accent/0.2" the same at that opacity.
  function color(name) {
    const [variable, opacity = 1] = name.split("/");
    let hex = getComputedStyle(document.documentElement).getPropertyValue(variable).trim().slice(1);
    if (hex.length === 3) hex = hex.replace(/./g, "$&$&");
    return `rgba(${hex.match(/../g).map((pair) => parseInt(pair, 16))},${opacity})`;
  }

  function withColors(key, value) {
    if (!key.endsWith("color")) return value;
    return Array.isArray(value) ? value.map(color) : color(value);
  }

  function theme() {
    const axis = {
      gridcolor: color("--line"), zerolinecolor: color("--edge"), linecolor: color("--line"),
      automargin: true, title: { standoff: 8 }, spikecolor: color("--edge"), spikethickness: 1,
    };
    return {
      layout: {
        font: { family: getComputedStyle(document.body).fontFamily, size: printing() ? 9 : 12, color: color("--muted") },
        paper_bgcolor: "rgba(0,0,0,0)",
        plot_bgcolor: "rgba(0,0,0,0)",
        margin: { l: 10, r: 10, t: 10, b: 10 },
        legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
        hoverlabel: {
          bgcolor: color("--card"), bordercolor: color("--edge"), font: { color: color("--ink") }, namelength: 40,
        },
        // On a touch screen, dragging must scroll the page.
        dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
        xaxis: axis,
        yaxis: axis,
      },
    };
  }

  function plot(element) {
    const { data, layout } = JSON.parse(element.nextElementSibling.textContent, withColors);
    const size = printing() ? { width: element.clientWidth, height: element.clientHeight } : {};
    const options = { displayModeBar: false, responsive: true };
    return window.Plotly.newPlot(element, data, { ...layout, ...size, template: theme() }, options);
  }

  async function draw(element) {
    await plotly();
    if (!element.isConnected) return;
    await plot(element);
    element.dataset.drawn = "";
  }

  // The browser does not wait for promises before it prints, so nothing is awaited here.
  function setPrinting(on) {
    document.documentElement.classList.toggle("printing", on);
    document.querySelectorAll(".chart[data-drawn]").forEach(plot);
  }

  const drawAll = (selector) => document.querySelectorAll(selector).forEach(draw);
  drawAll(".chart");
  document.addEventListener("htmx:afterSettle", () => drawAll(".chart:not([data-drawn])"));
  document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
    if (target.matches?.(".chart[data-drawn]")) window.Plotly.purge(target);
  });
  dark.addEventListener("change", () => drawAll(".chart"));
  document.addEventListener("click", async ({ target }) => {
    if (!target.matches("[data-print]")) return;
    await Promise.allSettled([...document.querySelectorAll(".chart:not([data-drawn])")].map(draw));
    print();
  });
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
})();
