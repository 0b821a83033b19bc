// The page joins its scripts into one module, and this comes last.

document.querySelectorAll(".over-time .drawing").forEach((drawing, place) => watchChart(drawing, record.readouts[place]));
watchGraph(byId("graph"));
await startExplorer();
