// The time axis: folding, zooming and labels. `time_axis.py` does the same for a picture.
const DAY = 86400, WEEK = 7 * DAY, LABEL_WIDTH = 90;
// The wall clock's seconds count from Monday 5 January 1970.
const ORIGIN = 4 * DAY;
const [secondsPerUnit, clockSettings] = data.clock ?? [];
// `from` and `to` are positions along the scale, which are times unless it is folded.
let knots = [[0, 0]], from = 0, to = 1, left = 0, width = 1;

function interpolated(value, given, wanted) {
  let low = 0, high = knots.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = knots[middle][given] <= value ? [middle, high] : [low, middle];
  }
  const first = knots[low], next = knots[low + 1];
  const slope = next && value > 0 ? (next[wanted] - first[wanted]) / (next[given] - first[given]) : 1;
  return first[wanted] + (value - first[given]) * slope;
}

const positionOf = (time) => interpolated(time, 0, 1);
const timeOf = (position) => interpolated(position, 1, 0);
const wholeLength = () => 1.01 * positionOf(data.span);
const x = (time) => left + ((positionOf(time) - from) / (to - from)) * width;
const positionAt = (pixel) => from + ((pixel - left) / width) * (to - from);

function setView(first, span) {
  const whole = wholeLength(), length = Math.min(whole, Math.max(span, whole * 1e-9));
  from = Math.min(Math.max(0, first), whole - length);
  to = from + length;
}

function setFolded(isFolded) {
  const isWhole = to - from >= wholeLength(), [first, last] = [from, to].map(timeOf);
  knots = isFolded ? data.folds : [[0, 0]];
  setView(positionOf(first), isWhole ? Infinity : positionOf(last) - positionOf(first));
}

function dateParts(seconds) {
  const text = new Date(Math.round(seconds + ORIGIN) * 1000).toUTCString();
  const [weekday, day, month, year, hour = ""] = text.replace(",", "").split(" ");
  return { weekday, day: `${Number(day)} ${month}`, year, hour: hour.replace(/:00$/, "") };
}

function shown(time) {
  if (!data.clock) return String(Number(time.toFixed(6)));
  const [first, seconds] = clockSettings.findLast(([own]) => own <= time) ?? clockSettings[0];
  const { weekday, day, year, hour } = dateParts(seconds + (time - first) * secondsPerUnit);
  return `${weekday} ${day} ${year} ${hour}`;
}

// Each label is a time with its lines of text.
const axisLabels = () => (data.clock ? dateLabels : numberLabels)(((to - from) * LABEL_WIDTH) / width);

function numberLabels(room) {
  const power = 10 ** Math.floor(Math.log10(room)), labels = [];
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= room);
  for (let k = Math.ceil(from / step); k * step <= to; k++) labels.push([k * step, [shown(k * step)]]);
  return labels;
}

function dateLabels(room) {
  const [first, last] = [from, to].map(timeOf), multiples = [], kept = [];
  let step = data.steps.find((own) => own >= 0.9 * room * secondsPerUnit) ?? data.steps.at(-1);
  if (step === WEEK && room * secondsPerUnit <= 2.2 * DAY) step = DAY;
  clockSettings.forEach(([begins, seconds], k) => {
    const ends = clockSettings[k + 1]?.[0] ?? Infinity;
    const timeOfMultiple = (n) => begins + (n * step - seconds) / secondsPerUnit;
    let n = Math.ceil((seconds + Math.max(0, first - begins) * secondsPerUnit) / step);
    for (; timeOfMultiple(n) < ends && timeOfMultiple(n) <= last; n++) multiples.push([timeOfMultiple(n), n * step]);
  });
  // Of the labels that a fold brings together, the last names the work that follows.
  const least = LABEL_WIDTH * (step < DAY ? 0.75 : 0.42);
  for (const own of multiples.reverse()) if (!kept.length || x(kept[0][0]) - x(own[0]) >= least) kept.unshift(own);
  return kept.map(([time, seconds], k) => {
    const { weekday, day, hour } = dateParts(seconds);
    if (step >= DAY) return [time, [weekday, day]];
    return [time, k && dateParts(kept[k - 1][1]).day === day ? [hour] : [hour, `${weekday} ${day}`]];
  });
}
