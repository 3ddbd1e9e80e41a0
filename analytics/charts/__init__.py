"""Charts as Plotly's JSON, drawn in the browser by charts.js."""
