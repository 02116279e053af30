// A search's figures: the best value, the bound, and the gap between them over time.
function drawGap(points) {
  const canvas = part("gap"), pen = canvas.getContext("2d"), width = canvas.width - 130;
  const values = points.flatMap((p) => [p.objective, p.bound]).filter((value) => value !== null);
  const low = Math.min(...values), high = Math.max(...values), last = points.at(-1);
  canvas.hidden = !(high > low) || points.length < 2;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.font = "13px system-ui, sans-serif";
  pen.lineWidth = 2;
  for (const [name, label, colour, lift] of [["objective", "best", "#1f66a8", -4], ["bound", "bound", "#777", 13]]) {
    const y = (point) => 16 + ((high - point[name]) / (high - low)) * (canvas.height - 34);
    pen.beginPath();
    for (const point of points.filter((p) => p[name] !== null)) {
      pen.lineTo((point.at / last.at) * width, y(point));
    }
    pen.strokeStyle = pen.fillStyle = colour;
    pen.stroke();
    if (last[name] !== null) pen.fillText(`${label} ${shown(last[name])}`, width + 6, y(last) + lift);
  }
}

function details({ levels, terms, solution }) {
  const later = (levels ?? []).slice(1).filter((level) => level.objective !== null);
  const proof = ({ objective, bound }) => (bound === null || bound === objective ? "" : ` (bound ${shown(bound)})`);
  return [
    ...later.map((level) => `then ${shown(level.objective)}${proof(level)}`),
    Object.entries(terms ?? {}).map(([name, value]) => `${inWords(name)} ${shown(value)}`).join(", "),
    solution?.left_out?.length && `left out: ${solution.left_out.join(", ")}`,
  ];
}

function showFigures({ state, objective, bound, gap, result }) {
  const figures = [
    result ? result.status : state,
    objective !== null && `best ${shown(objective)}`,
    bound !== null && `bound ${shown(bound)}`,
    gap !== null && `gap ${(100 * gap).toFixed(2)}%`,
    ...(result ? details(result) : []),
    state === "cancelled" ? "stopped" : result && result.message,
  ];
  part("status").textContent = figures.filter(Boolean).join(" · ");
}
