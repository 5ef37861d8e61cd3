// How a figure is spread over the pairs of a community that is too large for a heat map.
function showHistogram(id, spread, figuresUpTo, sentence) {
  const [unit, figure] = figuresUpTo(spread.high);
  const text = (value) => `${figure(value)} ${unit}`.trim();
  const card = byId(`${id}-card`);
  for (const unused of [byId(id), byId(`${id}-legend`)]) unused.remove();
  add(card, "p", sentence(text(spread.low), text(spread.median), text(spread.high)));
  const edge = (bin) => figure(spread.low + ((spread.high - spread.low) * bin) / spread.bins.length);
  const total = spread.bins.reduce((a, b) => a + b);
  const percent = (count) => (count > 0 && count < total / 200 ? "<1" : Math.round((100 * count) / total));
  fillTable(add(card, "table", "", "rows"), [
    { title: unit, kind: "text", cell: (_, bin) => `${edge(bin)} \u2013 ${edge(bin + 1)}` },
    { title: "of the pairs", cell: (count) => `${percent(count)}%` },
    { title: "", kind: "bar", cell: (count) => count / Math.max(...spread.bins) },
  ], spread.bins);
}
